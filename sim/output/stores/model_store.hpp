#pragma once

#include "vantage/core/estimate/fusion.hpp"
#include "vantage/core/learn/learn.hpp"
#include "vantage/core/model/variogram.hpp"
#include "vantage/core/parallel/routing.hpp"
#include "vantage/sim/input/gis/raster.hpp"
#include "vantage/sim/input/readings/time/timeline.hpp"
#include "vantage/sim/input/tables/node_list.hpp"
#include "vantage/sim/output/folder/file_sink.hpp"

namespace vantage {

/// The latest version of model/. Every earlier one stays readable, and a model is written in the
/// earliest that holds it.
constexpr int kModelFormat = 2;

struct StoredVariable {
  std::string name;  ///< only where there are several
  Prior prior;
  Vector noise;  ///< the variance of one reading at each node
  ReadingsRecord history;
};

/// All that reconstruction needs.
struct StoredModel {
  std::vector<StoredVariable> variables;
  CrossCorrelation cross;
  std::optional<Variogram> kernel;  ///< if the prior only approximates it
  std::optional<Raster> raster;     ///< of a grid among the nodes
  /// Only when written: YAML with the `input` and `signal.variables` of the history.
  std::string settings;
  // These are only there when read. An older model has no coordinates.
  std::vector<std::string> ids = {};
  Space space = Space::none;
  std::vector<Point> coordinates = {};
};

/// Writes model/ from this rank's nodes, which `to_listed` takes to their places in the list.
/// Collective.
void write_model(FileSink& folder, const NodeList& nodes, const Routing& to_listed,
                 const StoredModel& model);

/// The file of settings that a model's history was read with. An older model has none of its own,
/// and gives the scenario beside it, if there is one.
std::optional<Path> settings_of_model(const Path& folder);

/// The files that a model is made of.
std::vector<Path> files_of_model(const Path& folder);

/// The scenario that made a model, if it still lies beside it.
std::optional<Path> scenario_of_model(const Path& folder);

/// Reads a model/ folder, or the one in a results folder, whole. Throws InputError.
StoredModel read_model(const Path& folder);

}  // namespace vantage
