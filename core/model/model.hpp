#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vantage/core/data/node_ids.hpp"
#include "vantage/core/data/raster.hpp"
#include "vantage/core/data/timeline.hpp"
#include "vantage/core/graph/nodes.hpp"
#include "vantage/core/model/cross_correlation.hpp"
#include "vantage/core/model/prior.hpp"
#include "vantage/core/model/variogram.hpp"

namespace vantage {

struct VariableModel {
  std::string name;
  Prior prior;   ///< of this rank's nodes
  Vector noise;  ///< the variance of one reading at each of those
  ReadingsRecord record = {};
};

/// What fitting keeps for cross-validation. It is defined in core/learn.
struct Training;

/// All that placing sensors and estimating from their readings need. Each rank holds a part.
struct Model {
  Nodes nodes;
  std::shared_ptr<const NodeIds> ids;
  std::optional<Raster> raster = {};  ///< of a grid among the nodes
  std::vector<VariableModel> variables = {};
  CrossCorrelation correlation = {};     ///< may be empty, for independent variables
  std::optional<Variogram> kernel = {};  ///< a stated kernel, which the prior only approximates
  /// The YAML settings with which the command read the history. The library only stores them.
  std::string reading_settings = {};
  std::shared_ptr<const Training> training = {};  ///< neither stored nor gathered

  /// Whether this process holds every node, in the order of position.
  bool is_whole() const;
};

/// Throws InputError if the sizes of the model's members disagree, or a value is impossible.
/// Collective.
void check_model(const Model& model);

/// The whole model on every rank, each copy with a communicator of its own process. Collective.
Model gather_model(const Model& model);

/// A whole model with the nodes at some positions alone. Their places in that list are their new
/// positions.
Model select_nodes(Model model, const std::vector<Index>& positions);

}  // namespace vantage
