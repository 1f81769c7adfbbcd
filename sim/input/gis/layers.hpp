#pragma once

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A named part of a file, as text.
struct Layer {
  std::string name;
  Text text;
};

bool holds_features(Format format);
/// The layers of GeoJSON, a shapefile or a GeoPackage, each as GeoJSON.
std::vector<Layer> feature_layers_of(const InputContext& context, Member member);

}  // namespace vantage
