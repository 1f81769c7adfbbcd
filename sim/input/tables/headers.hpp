#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vantage {

/// How plainly a header names a role. A lower rank is plainer.
constexpr int kUsualHeader = 100;   ///< ranks up to here: the role's own names, best first
constexpr int kKnownHeader = 200;   ///< up to here: the names that publishers give it
constexpr int kWordedHeader = 201;  ///< it has the role's word among others, as Site Latitude has
constexpr int kOtherHeader = 202;

/// A column's header, reduced for matching.
class Header {
 public:
  explicit Header(std::string_view text);

  const std::string& key() const { return key_; }
  const std::vector<std::string>& words() const { return words_; }
  int rank(std::string_view role) const;
  /// Whether it has one of the words, which have spaces between them. Words end at punctuation and
  /// where the case changes.
  bool has_word(std::string_view words) const;
  /// Whether it has a word such as station or sensor.
  bool speaks_of_stations() const;

 private:
  std::string key_;
  std::vector<std::string> words_;
};

/// The roles that InputOptions::columns can name.
std::vector<std::string> column_roles();

/// The text in brackets at the end of a header, such as ppb; or nothing.
std::string_view bracketed_unit(std::string_view header);
/// The header without that.
std::string_view without_unit(std::string_view header);

}  // namespace vantage
