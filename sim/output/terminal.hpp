#pragma once

#include <map>

#include "vantage/sim/setup/inputs.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// What a run prints: a table of the cases, and the sites of the one that stands out, if one does.
class TerminalReport {
 public:
  /// The cases of one variant.
  void add(const Scenario& scenario, const Inputs& inputs, const Results& results);
  std::string text() const;

 private:
  using Row = std::vector<std::string>;
  void add_case(const Scenario& scenario, const Results& results, const CaseResult& result);

  std::string title_;
  std::string planning_heading_;
  Row header_;
  Index text_columns_ = 2;
  std::map<Index, Row> cases_;
  std::multimap<Index, Row> variables_;
  std::string headline_;
};

}  // namespace vantage
