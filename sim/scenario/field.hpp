#pragma once

#include <optional>
#include <vector>

#include "vantage/sim/scenario/document.hpp"

namespace vantage {

/// The numbers that a key takes.
struct Range {
  double least;
  double most;
  bool above = false;  ///< `least` itself is excluded
};

constexpr double kHuge = 1e100;
constexpr Range kAnyNumber{-kHuge, kHuge};
constexpr Range kNotNegative{0, kHuge};
constexpr Range kPositive{0, kHuge, true};
constexpr Range kShare{0, 1};

/// A Setting under its dotted name. Each reader throws InputError, with the place, if it does not
/// fit.
class Field {
 public:
  Field(Setting& setting, std::string name) : setting_(&setting), name_(std::move(name)) {}

  const std::string& where() const { return setting_->where; }
  bool is_map() const { return setting_->kind == Setting::Kind::map; }
  bool is_list() const { return setting_->kind == Setting::Kind::list; }
  bool is_word(std::string_view word) const {
    return setting_->kind == Setting::Kind::scalar && setting_->text == word;
  }
  /// Whether it is written as a number is, even one that is not finite.
  bool is_numeric() const;
  bool is_flag() const;

  double number(const Range& range) const;
  Index whole(Index least, Index most) const;
  bool flag() const;
  std::string text() const;
  /// The index of the word among the choices.
  int choice(const std::vector<std::string>& choices) const;
  /// A list's items, or the value alone.
  std::vector<Field> each(bool may_be_empty = false) const;
  /// A map's keys and values; none for anything else.
  std::vector<std::pair<std::string, Field>> entries() const;
  void replace_text(std::string text) const;

  /// "where: name message".
  InputError error(std::string_view message) const;

 private:
  friend class Section;
  InputError mismatch(std::string_view expected) const;

  Setting* setting_;
  std::string name_;
};

/// A map with known keys. Defaults are written into it as they are used.
class Section {
 public:
  Section(Field field, const std::vector<std::string>& keys);

  std::optional<Field> find(const std::string& key) const;
  Field need(const std::string& key) const;
  /// `fallback` is YAML.
  Field get(const std::string& key, std::string_view fallback) const;
  /// The key that is present, or empty if none is. Two are an error.
  std::string one_of(const std::vector<std::string>& keys) const;
  const Field& field() const { return field_; }

 private:
  std::string name_of(const std::string& key) const;
  Field field_;
};

}  // namespace vantage
