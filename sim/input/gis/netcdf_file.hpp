#pragma once

#include <map>

#include "vantage/sim/input/bytes/members.hpp"

namespace vantage {

struct NetcdfVariable {
  int number = 0;
  std::string name;
  std::string type;     ///< number, float, text or other
  int bytes = 0;        ///< of a stored number
  bool single = false;  ///< its values have the digits of single precision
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

  /// For arrays that are in memory already, which add() then takes.
  explicit NetcdfFile(std::string source) : source_(std::move(source)), stem_(source_) {}

  /// The variable's numbers as they would be stored, or its texts, with the last dimension moving
  /// fastest.
  void add(NetcdfVariable variable, const std::vector<Index>& shape, std::vector<double> numbers,
           std::vector<std::string> texts);

  const std::string& source() const { return source_; }
  /// The file's name without its extension.
  const std::string& stem() const { return stem_; }
  const std::vector<NetcdfVariable>& variables() const { return variables_; }
  const NetcdfVariable* find(std::string_view name) const;
  Index length(const std::string& dimension) const { return lengths_.at(dimension); }

  /// Fetches the values of those variables that are not here yet.
  void load(const std::vector<const NetcdfVariable*>& wanted);
  /// Unpacked; NaN for a fill value, a missing value, or one outside the valid range.
  const std::vector<double>& numbers(const NetcdfVariable& variable) const;
  /// A value with no more decimal digits than it was stored with.
  double number(const NetcdfVariable& variable, Index offset) const;
  /// The same as a table's cell.
  std::string cell(const NetcdfVariable& variable, Index offset) const;

 private:
  const NetcdfVariable& declare(NetcdfVariable variable, const std::vector<Index>& shape);

  std::string source_;
  std::string stem_;
  const Member* member_ = nullptr;
  Index room_ = 0;
  std::vector<NetcdfVariable> variables_;
  std::map<std::string, Index> lengths_;
  struct Values {
    std::vector<double> numbers;
    std::vector<std::string> texts;
  };
  std::map<int, Values> values_;
};

}  // namespace vantage
