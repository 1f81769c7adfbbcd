#pragma once

#include <map>

#include "vantage/core/store/json.hpp"
#include "vantage/sim/setup/inputs.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// The cases of one variant, for TerminalReport::add.
Json terminal_rows(const Scenario& scenario, const Inputs& inputs, const Results& results);

/// What a run prints: a table of the cases, and the sites of the one that stands out, if one does.
class TerminalReport {
 public:
  /// With the first variant.
  void start(const Scenario& scenario, const Inputs& inputs, const Results& results);
  void add(const Json& rows);
  /// Any `means` over seeds take the place of the cases.
  std::string text(const Json& means) const;

 private:
  using Row = std::vector<std::string>;

  std::string title_;
  std::string planning_heading_;
  Row header_;
  Index text_columns_ = 2;
  std::map<Index, Row> cases_;
  std::multimap<Index, Row> variables_;
  std::string footnote_;
  std::string headline_;
};

}  // namespace vantage
