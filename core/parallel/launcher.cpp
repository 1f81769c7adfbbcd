#include "vantage/core/parallel/launcher.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace vantage {

namespace {

struct LauncherVariables {
  const char* rank;
  const char* size;
};

/// The innermost launcher comes first: mpirun inside a Slurm job passes on Slurm's variables.
constexpr std::array kLaunchers{
    LauncherVariables{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    LauncherVariables{"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},
    LauncherVariables{"PMI_RANK", "PMI_SIZE"},
    LauncherVariables{"PMI_ID", "PMI_SIZE"},
    LauncherVariables{"PMIX_RANK", "PMIX_SIZE"},
    LauncherVariables{"PALS_RANKID", "PALS_SIZE"},
    LauncherVariables{"ALPS_APP_PE", "ALPS_APP_NPES"},
};

long long number_in(const std::optional<std::string>& text) {
  return text ? std::strtoll(text->c_str(), nullptr, 10) : 0;
}

std::optional<Launch> launch_by_mpi(const VariableLookup& variable) {
  for (const auto& [rank, size] : kLaunchers) {
    if (!variable(rank) && !variable(size)) continue;
    return Launch{variable(size) ? size : rank, static_cast<int>(number_in(variable(size))),
                  static_cast<int>(number_in(variable(rank)))};
  }
  return std::nullopt;
}

/// Whether this is a shell that Slurm gave a user or a batch script, or a step of one task. Neither
/// has other processes to join, and MPI may fail to start in them.
bool is_alone_in_slurm(const VariableLookup& variable, bool has_terminal) {
  constexpr long long kFirstSpecialStep = 0xfffffff0;  // the interactive, batch and extern steps
  const long long step = number_in(variable("SLURM_STEP_ID"));
  // A step that is started from such a shell inherits SLURM_PTY_PORT, but has no terminal.
  return step < 0 || step >= kFirstSpecialStep || variable("SLURM_STEP_NUM_TASKS") == "1" ||
         (variable("SLURM_PTY_PORT") && has_terminal);
}

}  // namespace

std::optional<Launch> detect_launch(const VariableLookup& variable, bool has_terminal) {
  const auto wish = variable("VANTAGE_MPI");
  for (const char* no : {"0", "no", "off", "false"}) {
    if (wish == no) return std::nullopt;
  }
  auto launch = launch_by_mpi(variable);
  // Slurm sets the variables of PMI and PMIx itself. Open MPI and MPICH's Hydra show themselves.
  const bool inner = variable("OMPI_COMM_WORLD_SIZE") || variable("MPI_LOCALNRANKS") ||
                     variable("MV2_COMM_WORLD_SIZE");
  if (variable("SLURM_STEP_ID") && !inner) {
    if (is_alone_in_slurm(variable, has_terminal)) {
      if (!launch || launch->size <= 1 || has_terminal) launch.reset();
    } else if (!launch || launch->size == 0) {
      launch = Launch{"SLURM_STEP_NUM_TASKS",
                      static_cast<int>(number_in(variable("SLURM_STEP_NUM_TASKS"))),
                      static_cast<int>(number_in(variable("SLURM_PROCID")))};
    }
  }
  return wish && !launch ? Launch{"VANTAGE_MPI"} : launch;
}

std::optional<Launch> detect_launch() {
  const VariableLookup variable = [](const char* name) -> std::optional<std::string> {
    const char* value = std::getenv(name);
    return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
  };
  const int terminal = variable("SLURM_PTY_PORT") ? open("/dev/tty", O_RDONLY | O_CLOEXEC) : -1;
  if (terminal >= 0) close(terminal);
  return detect_launch(variable, terminal >= 0);
}

}  // namespace vantage
