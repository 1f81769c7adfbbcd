#pragma once

#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/study/node_tables.hpp"

namespace vantage {

/// Collects what report.html shows. The page stays small at any size: maps show a sample of the
/// nodes, and only as many cases as fit get maps. All calls are collective.
class Report {
 public:
  /// The arguments must outlive this.
  Report(const Scenario& scenario, const Inputs& inputs, const Belief& belief,
         const CoherenceDiscs& discs);

  /// `discs` is null if they are off.
  void add_case(const CaseView& view, const CaseDiscs* discs);
  std::string html(Json summary, const Json& read) const;

 private:
  /// Values at the sampled nodes.
  Json sampled(const Vector& values) const;
  Json location(const Point& coordinates, const double* factor_row) const;
  Json network_map() const;
  Json disc_plot(const CaseView& view, const CaseDiscs& discs) const;

  const Inputs& inputs_;
  const Belief& belief_;
  const CoherenceDiscs& coherence_;
  std::vector<Index> sample_;     ///< among this rank's nodes
  std::vector<Index> positions_;  ///< of all ranks' samples
  std::array<Index, 2> axes_{};   ///< the factor's columns that lay out a graph without coordinates
  Json data_;
  Index room_;  ///< bytes left for the cases
};

}  // namespace vantage
