#include <fmt/core.h>

#include <csignal>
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

int run(const vantage::Environment& environment, std::vector<std::string> arguments) {
  const auto& world = environment.world();

  try {
    const std::string text = vantage::run_command_line(world, std::move(arguments));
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

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if printing fails
  vantage::reuse_freed_memory();
  vantage::use_one_blas_thread();
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size then fails the write, which is reported
  try {
    return run(vantage::Environment(), {argv + 1, argv + argc});
  } catch (const vantage::InputError& wrong_launcher) {
    print_error(wrong_launcher.what());
    return kBadInput;
  }
}
