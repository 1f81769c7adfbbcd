#pragma once

#include <map>

#include "vantage/sim/input/bytes/members.hpp"

namespace vantage {

struct NetcdfVariable {
  int number = 0;
  std::string name;
  std::string type;  ///< number, float, text or other
  int bytes = 0;     ///< of a stored number
  std::vector<std::string> dimensions;
  std::map<std::string, std::string> text_attributes;
  std::map<std::string, std::vector<double>> number_attributes;

  /// Empty if there is no such attribute.
  std::string text(const std::string& attribute) const;
  std::vector<double> numbers(const std::string& attribute) const;
  bool is_numeric() const { return type == "number" || type == "float"; }
  bool has(const std::string& dimension) const;
};

/// The variables of a NetCDF file, with their values as the CF conventions define them.
class NetcdfFile {
 public:
  /// The member must outlive this.
  NetcdfFile(const Member& member, Index room);

  const std::string& source() const { return member_.source; }
  const std::vector<NetcdfVariable>& variables() const { return variables_; }
  const NetcdfVariable* find(std::string_view name) const;
  Index length(const std::string& dimension) const { return lengths_.at(dimension); }

  /// Fetches the values of those variables that are not here yet.
  void load(const std::vector<const NetcdfVariable*>& wanted);
  /// Unpacked; NaN for a fill value, a missing value, or one outside the valid range.
  const std::vector<double>& numbers(const NetcdfVariable& variable) const;
  /// A value as a table's cell, with no more digits than it was stored with.
  std::string cell(const NetcdfVariable& variable, Index offset) const;

 private:
  const Member& member_;
  Index room_;
  std::vector<NetcdfVariable> variables_;
  std::map<std::string, Index> lengths_;
  struct Values {
    std::vector<double> numbers;
    std::vector<std::string> texts;
    bool single = false;  ///< they have the digits of single precision
  };
  std::map<int, Values> values_;
};

}  // namespace vantage
