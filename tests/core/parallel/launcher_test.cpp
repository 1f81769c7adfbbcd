#include "vantage/core/parallel/launcher.hpp"

#include <catch2/catch.hpp>

namespace vantage {

namespace {

constexpr int kAlone = -1;

/// How many processes an environment of NAME=value words speaks of.
int launched_size(const std::string& environment, bool has_terminal = false) {
  const auto variable = [&](const char* name) -> std::optional<std::string> {
    const auto at = (" " + environment).find(" " + std::string(name) + "=");
    if (at == std::string::npos) return std::nullopt;
    const auto value = environment.find('=', at) + 1;
    return environment.substr(value, environment.find(' ', value) - value);
  };
  const auto launch = detect_launch(variable, has_terminal);
  return launch ? launch->size : kAlone;
}

}  // namespace

TEST_CASE("MPI starts under a launcher, and not in a shell that Slurm gave") {
  CHECK(launched_size("") == kAlone);
  CHECK(launched_size("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=3") == 3);
  CHECK(launched_size("PMI_RANK=0 PMI_SIZE=2") == 2);
  CHECK(launched_size("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 PMIX_RANK=1") == 4);
  // A batch script, salloc's shell, srun --pty, and mpirun inside that.
  CHECK(launched_size("SLURM_JOB_ID=7 SLURM_NTASKS=8 SLURM_PROCID=0") == kAlone);
  CHECK(launched_size("SLURM_STEP_ID=4294967290 SLURM_STEP_NUM_TASKS=1") == kAlone);
  const std::string shell = "SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1";
  CHECK(launched_size(shell, true) == kAlone);
  CHECK(launched_size(shell + " OMPI_COMM_WORLD_SIZE=2", true) == 2);
}

TEST_CASE("VANTAGE_MPI overrules what is detected") {
  CHECK(launched_size("VANTAGE_MPI=0 OMPI_COMM_WORLD_SIZE=3") == kAlone);
  CHECK(launched_size("VANTAGE_MPI=1") == 0);
}

}  // namespace vantage
