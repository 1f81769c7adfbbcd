#pragma once

#include "vantage/core/learn/learn.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/input/readings/time/timeline.hpp"
#include "vantage/sim/input/tables/node_list.hpp"
#include "vantage/sim/output/folder/output_folder.hpp"

namespace vantage {

/// The version of model/ that is written. Every earlier one stays readable.
constexpr int kModelFormat = 1;

/// All that reconstruction needs.
struct StoredModel {
  Prior prior;
  Vector noise;  ///< the variance of one reading at each node
  ReadingsRecord history;
  /// Only when written: YAML with the `input` and `signal.variables` of the history.
  std::string settings;
  std::vector<std::string> ids;  ///< only when read
};

/// Writes model/ from this rank's nodes, which `to_listed` takes to their places in the list.
/// Collective.
void write_model(OutputFolder& folder, const NodeList& nodes, const Routing& to_listed,
                 const StoredModel& model);

/// The file of settings that a model's history was read with. An older model has none of its own,
/// and gives the scenario beside it, if there is one.
std::optional<Path> settings_of_model(const Path& folder);

/// The files that a model is made of, whether or not they are there.
std::vector<Path> files_of_model(const Path& folder);

/// The scenario that made a model, if it still lies beside it.
std::optional<Path> scenario_of_model(const Path& folder);

/// Reads a model/ folder, or the one in a results folder, whole. Throws InputError.
StoredModel read_model(const Path& folder);

}  // namespace vantage
