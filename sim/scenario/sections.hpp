#pragma once

#include "vantage/sim/scenario/field.hpp"
#include "vantage/sim/scenario/scenario.hpp"

namespace vantage {

/// Resolves the paths in a scenario, and writes them back as absolute ones.
class PathResolver {
 public:
  /// Each path is added to `resolved`, which must outlive this.
  PathResolver(Path folder, std::vector<Path>& resolved)
      : folder_(std::move(folder)), resolved_(resolved) {}

  /// A file that must exist.
  Path input(const Field& field) const;
  std::optional<Path> input(const Section& section, const std::string& key) const;
  /// One file or a list of them; none if the key is absent.
  std::vector<Path> inputs(const Section& section, const std::string& key) const;
  Path output(const Field& field) const;
  /// A list of ids, a file of them, or a column. With `areas`, files of polygons count too.
  NodeChoice nodes(const Field& field, bool areas = false) const;

 private:
  Path folder_;
  std::vector<Path>& resolved_;
};

InputOptions parse_input(const Field& field);
std::vector<VariableSpec> parse_variables(const Field& field);
/// A history or a covariance can give the nodes.
GraphSpec parse_graph(const Field& field, const PathResolver& paths, bool signal_has_nodes,
                      const InputOptions& input);
SignalSpec parse_signal(const Field& field, const PathResolver& paths);
NoiseSpec parse_noise(const Field& field, bool may_be_zero);
DesignSpec parse_design(const Field& field, const PathResolver& paths, const SignalSpec& signal,
                        bool networked);
NetworkSpec parse_network(const Field& field, const PathResolver& paths);

}  // namespace vantage
