#pragma once

#include "vantage/sim/output/results_folder.hpp"

namespace vantage {

/// Opens the files for the ranks that will write them. Collective over those.
using SinkOpener = std::function<std::unique_ptr<FileSink>(const Communicator&)>;

/// Runs a scenario's variants and replicates, on groups of ranks where they are too small to
/// divide. The first group writes the files, once the inputs have passed their checks, and gets any
/// `kept` model. Returns the text for the terminal. Collective.
std::string run_tasks(const Communicator& world, const Scenario& scenario, const SinkOpener& open,
                      Log& log, std::optional<Model>* kept = nullptr);

/// Runs some work on a variant. Its InputErrors get the key's place, and end in `context`.
void with_context(const Scenario& variant, const std::string& context,
                  const std::function<void()>& work);

}  // namespace vantage
