#include <fmt/core.h>

#include <cstdio>

#include "vantage/core/base/buffer.hpp"
#include "vantage/core/base/error.hpp"
#include "vantage/core/linalg/dense.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/tools/command/commands.hpp"

namespace {

constexpr int kDone = 0;
constexpr int kFailed = 1;
constexpr int kBadInput = 2;

void print_error(std::string_view message) {
  fmt::print(stderr, "{}\n", vantage::printable(message));
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if printing fails
  vantage::reuse_freed_memory();
  const vantage::Environment environment;
  const auto& world = environment.world();
  vantage::use_one_blas_thread();
  try {
    const std::string text = vantage::run_command_line(world, {argv + 1, argv + argc});
    const bool printed =
        !world.is_root() || (std::fputs(text.c_str(), stdout) >= 0 && std::fflush(stdout) == 0);
    if (!printed) print_error("cannot write to standard output");
    return printed ? kDone : kFailed;
  } catch (const vantage::Failure& failure) {
    if (world.is_root()) print_error(failure.what());
    return dynamic_cast<const vantage::InputError*>(&failure) != nullptr ? kBadInput : kFailed;
  } catch (const std::bad_alloc&) {
    print_error("out of memory");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  environment.abort(kFailed);  // the other ranks do not know, and would wait for ever
}
