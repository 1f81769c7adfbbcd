#pragma once

#include "vantage/core/model/model.hpp"
#include "vantage/core/store/files/file_sink.hpp"
#include "vantage/sim/common/log.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

/// Runs a scenario, writes its results to a folder, and returns the text for the terminal.
/// Collective.
std::string run_study(const Communicator& comm, const Scenario& scenario, const Path& path,
                      Log& log);

/// The same, with the files kept in memory on every rank. If they hold a model, `model` gets it
/// whole on the ranks that have run the first variant.
std::string run_study(const Communicator& comm, const Scenario& scenario, FileContents& files,
                      std::optional<Model>& model, Log& log);

/// Reads and checks everything that a scenario names, and returns its sizes as text. Collective.
std::string check_study(const Communicator& comm, const Scenario& scenario, Log& log);

/// Reads the files that a scenario names, prints the account of them, and returns their sizes.
/// Collective.
std::string describe_inputs(const Communicator& comm, const Scenario& scenario, Log& log);

}  // namespace vantage
