#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include "vantage/core/linalg/dense.hpp"
#include "vantage/tests/support/support.hpp"

namespace {
vantage::Communicator& shared_world() {
  static vantage::Communicator comm;
  return comm;
}
}  // namespace

const vantage::Communicator& vantage::world() { return shared_world(); }

// Every rank runs every test. Tests use CHECK, since a REQUIRE that failed on one rank would leave
// the others waiting.
int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): that fails the test too
  const vantage::Environment environment;
  shared_world() = environment.world();
  vantage::use_one_blas_thread();
  return vantage::world().any(Catch::Session().run(argc, argv) != 0) ? 1 : 0;
}
