#pragma once

#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

using Fields = std::span<const std::string_view>;

/// How a line falls into fields.
struct Splitting {
  char delimiter = ',';     ///< a space stands for any run of spaces and tabs
  bool join_clock = false;  ///< between spaces, a date and the time after it are one field
  /// Of fixed columns, in place of the delimiter. The rest of a line is one more column.
  std::vector<Index> widths = {};
};

/// Splits text into records, as RFC 4180 does, and skips blank ones.
class Records {
 public:
  Records(std::string_view text, Index first_line, Splitting splitting)
      : rest_(text), next_line_(first_line), splitting_(std::move(splitting)) {}

  bool next();
  /// Passes over the lines before that one, whatever they hold.
  Records& skip_to(Index line);
  /// Trimmed, and without the empty ones at the end. They last until the next record.
  Fields fields() const { return fields_; }
  /// With the empty ones at the end.
  Index width() const { return width_; }
  Index line() const { return line_; }
  /// The line starts with #, % or //. Its fields follow the marker.
  bool is_comment() const { return comment_; }
  /// The text ended inside this record's quotes.
  bool is_unclosed() const { return unclosed_; }
  /// A word lies across two fixed columns.
  bool is_misaligned() const { return misaligned_; }

 private:
  void split(std::string_view& text);
  void split_delimited(std::string_view& text);
  void split_fixed(std::string_view& text);
  std::string_view read_quoted(std::string_view& text);
  std::string_view joined(std::string_view a, std::string_view b, std::string_view c = {});

  std::string_view rest_;
  Index next_line_;
  Splitting splitting_;
  std::vector<std::string_view> fields_;
  std::deque<std::string> pieced_;  ///< the fields that do not stand in the text as they are
  Index width_ = 0;
  Index line_ = 0;
  bool comment_ = false;
  bool unclosed_ = false;
  bool misaligned_ = false;
};

}  // namespace vantage
