#pragma once

#include <algorithm>
#include <map>

#include "vantage/sim/input/bytes/members.hpp"
#include "vantage/sim/input/context.hpp"

namespace vantage {

struct NetcdfVariable {
  int number = 0;
  std::string name;
  std::string type;         ///< number, float, text or other
  int bytes = 0;            ///< of a stored number
  bool single = false;      ///< its values have the digits of single precision
  bool inherited = false;   ///< it lies in a group above
  bool real_range = false;  ///< its valid range is not stored as whole numbers
  std::vector<std::string> dimensions;
  std::map<std::string, std::string> text_attributes;
  std::map<std::string, std::vector<double>> number_attributes;

  /// Empty if there is no such attribute.
  std::string text(const std::string& attribute) const;
  std::vector<double> numbers(const std::string& attribute) const;
  /// The words of an attribute, each without the path of its group.
  std::vector<std::string> names(const std::string& attribute) const;
  bool is_numeric() const { return type == "number" || type == "float"; }
  /// Its units are such as "days since 1990-01-01".
  bool is_dated() const;
  bool has(const std::string& dimension) const;
  bool spans_only(const std::vector<std::string>& some) const;
  bool has_coordinate(const NetcdfVariable& other) const;
};

/// The variables of a NetCDF file or of one of its groups, with their values as the CF conventions
/// define them.
class NetcdfFile {
 public:
  /// One for each group that has arrays, with the variables that it inherits.
  static std::vector<NetcdfFile> groups_of(Member member, Index room);

  /// For arrays that are in memory already, which add() then takes.
  explicit NetcdfFile(std::string source) : source_(std::move(source)), stem_(source_) {}

  /// The variable's numbers as they would be stored, or its texts, with the last dimension moving
  /// fastest.
  void add(NetcdfVariable variable, const std::vector<Index>& shape, std::vector<double> numbers,
           std::vector<std::string> texts);

  const std::string& source() const { return source_; }
  /// The file's name without its extension, or the group's path if there are several.
  const std::string& stem() const { return stem_; }
  const std::vector<NetcdfVariable>& variables() const { return variables_; }
  const NetcdfVariable* find(std::string_view name) const;
  /// The first of the variables with the highest positive score, or null.
  template <class Score>
  const NetcdfVariable* best(const Score& score) const {
    const auto rank = [&](auto& v) { return v.type == "other" ? 0 : static_cast<int>(score(v)); };
    const auto found = std::ranges::max_element(variables_, {}, rank);
    return found != variables_.end() && rank(*found) > 0 ? &*found : nullptr;
  }
  bool has_dimension(const std::string& name) const { return lengths_.contains(name); }
  Index length(const std::string& dimension) const { return lengths_.at(dimension); }

  /// Fetches the values of those variables that are not here yet.
  void load(const InputContext& context, const std::vector<const NetcdfVariable*>& wanted);
  /// Unpacked; NaN for a fill value, a missing value, or one outside the valid range.
  const std::vector<double>& numbers(const NetcdfVariable& variable) const;
  /// A value with no more decimal digits than it was stored with.
  double number(const NetcdfVariable& variable, Index offset) const;
  /// It holds text, or whole numbers with more digits than a double has.
  bool has_texts(const NetcdfVariable& v) const { return !values_.at(v.number).texts.empty(); }
  /// The same as a table's cell.
  std::string cell(const NetcdfVariable& variable, Index offset) const;

 private:
  const NetcdfVariable& declare(NetcdfVariable variable, const std::vector<Index>& shape);

  std::string source_;
  std::string stem_;
  std::shared_ptr<const Member> member_;
  std::string group_;
  std::vector<NetcdfVariable> variables_;
  std::map<std::string, Index> lengths_;
  struct Values {
    std::vector<double> numbers;
    std::vector<std::string> texts;
  };
  std::map<int, Values> values_;
};

}  // namespace vantage
