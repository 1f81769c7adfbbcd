#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "vantage/core/base/text.hpp"

namespace vantage {

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);
std::string lowered(std::string_view text);
/// In Unicode's NFKC form with the case folded, so that all spellings of a word are one.
std::string folded(std::string_view text);
/// In Unicode's NFC form, so that an accent is spelled in one way.
std::string composed(std::string_view text);

bool is_ascii(std::string_view bytes);
/// How many cells of a terminal the text takes.
Index display_width(std::string_view text);
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }
/// Whether a list of words with spaces between them has the word.
bool is_among(std::string_view word, std::string_view words);
/// A header reduced for matching: lower case, and only letters and digits, with no unit in
/// brackets.
std::string header_key(std::string_view text);
/// The runs of characters between spaces and tabs.
std::vector<std::string_view> words_of(std::string_view text);

/// With control characters spelled out, so that users' text cannot steer a terminal.
std::string printable(std::string_view text);
/// As one word of a shell's command, so that a flag in a message can be pasted.
std::string shell_word(std::string_view text);
/// "; did you mean X?" for a near miss, and otherwise "; the choices are ...".
std::string suggestion(std::string_view word, const std::vector<std::string>& choices);

/// The whole text as a finite number in C's notation, with an optional plus sign.
std::optional<double> parse_number(std::string_view text);
std::optional<Index> parse_whole(std::string_view text);

}  // namespace vantage
