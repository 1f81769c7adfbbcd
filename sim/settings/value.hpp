#pragma once

#include <vector>

#include "vantage/sim/settings/scenario.hpp"

namespace vantage::keys {

struct Range {
  double min;
  double max;
  bool excludes_min = false;
};

constexpr double kHuge = 1e100;
constexpr Range kAnyNumber{-kHuge, kHuge};
constexpr Range kNotNegative{0, kHuge};
constexpr Range kPositive{0, kHuge, true};
constexpr Range kFraction{0, 1};

/// One way to write a key's value.
struct Form {
  enum class Kind {
    number,
    whole,
    boolean,
    word,
    text,
    file,
    nodes,  ///< a list of ids, a file of them, or a column of the points
    list,
    map,      ///< from names that the user chooses
    section,  ///< a map whose keys are rows of the table
  };

  Kind kind;
  Range range = kAnyNumber;             ///< of a number
  Index min = 0;                        ///< of a whole number, or of the size of a list or map
  Index max = kNoLimit;                 ///< likewise
  std::vector<std::string> words = {};  ///< the choices; for a map, its names if they are limited
  std::vector<Form> items = {};         ///< the type of the values in a list or map
  bool distinct = false;                ///< a list may not repeat a value
};

/// The forms that a key takes. A value has the first one that it is written like.
using Type = std::vector<Form>;

Type operator|(Type first, const Type& second);
Type number(Range range = kAnyNumber);
Type whole(Index min, Index max);
Type boolean();
Type word(std::vector<std::string> choices);
Type text();
Type file();
Type nodes();
Type list_of(Type items, Index min = 1);
Type one_or_more(const Type& item);
Type one_or_more_distinct(const Type& item, Index max = kNoLimit);
Type map_of(Type values, Index min = 1, Index max = kNoLimit, std::vector<std::string> names = {});
Type section();

/// Such as "a whole number from 1 to 10".
std::string describe(const Form& form);

/// Where relative paths start, and the files that have been named so far.
struct Paths {
  Path folder;
  std::vector<Path> files = {};
};

/// A Setting with its dotted name and its type. The conversions are for a value that has passed
/// `check`. Errors are InputError, with the file and line.
class Value {
 public:
  /// The setting, the type and the paths must outlive this.
  Value(Setting& setting, std::string name, const Type& type, Paths& paths)
      : setting_(&setting), name_(std::move(name)), type_(&type), paths_(&paths) {}

  void check() const;
  /// Checks against a narrower type than the key's own.
  void require(const Type& type) const { Value(*setting_, name_, type, *paths_).check(); }
  /// Refuses a map that has any other key.
  void require_keys(const std::vector<std::string>& keys) const;

  bool is(Form::Kind kind) const { return form().kind == kind; }
  bool is_word(std::string_view word) const { return is(Form::Kind::word) && text() == word; }
  const std::string& text() const { return setting_->text; }
  double number() const;
  Index whole() const;
  bool boolean() const;
  /// The word's index among the choices.
  int choice() const;
  /// A list's items, or the value alone.
  std::vector<Value> each() const;
  /// A map's names and values; none for anything else.
  std::vector<std::pair<std::string, Value>> entries() const;

  /// These three record the paths, and make them absolute in the document.
  Path input_file() const;
  Path output_file() const;
  /// With `areas`, files of polygons count too.
  NodeChoice nodes(bool areas = false) const;

  /// "where: name message".
  InputError error(std::string_view message) const;

 private:
  const Form& form() const;
  bool is_written_like(Form::Kind kind) const;
  void check_number(const Range& range) const;
  void check_items(const Form& form) const;
  InputError mismatch(std::string_view expected) const;
  Path record(Path path) const;

  Setting* setting_;
  std::string name_;
  const Type* type_;
  Paths* paths_;
};

}  // namespace vantage::keys
