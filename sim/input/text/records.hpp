#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "vantage/sim/input/input_options.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// Splits delimited text into records, as RFC 4180 does, and skips blank ones. A space as the
/// delimiter stands for any run of spaces and tabs.
class Records {
 public:
  Records(std::string_view text, Index first_line, char delimiter)
      : rest_(text), next_line_(first_line), delimiter_(delimiter) {}

  bool next();
  /// Trimmed, and without the empty ones at the end.
  const std::vector<std::string>& fields() const { return fields_; }
  /// With the empty ones at the end.
  Index width() const { return width_; }
  Index line() const { return line_; }
  /// The line starts with #, % or //. Its fields follow the marker.
  bool is_comment() const { return comment_; }
  /// The text ended inside this record's quotes.
  bool is_unclosed() const { return unclosed_; }

 private:
  void split(std::string_view& text);
  void read_quoted(std::string_view& text, std::string& field);

  std::string_view rest_;
  Index next_line_;
  char delimiter_;
  std::vector<std::string> fields_;
  Index width_ = 0;
  Index line_ = 0;
  bool comment_ = false;
  bool unclosed_ = false;
};

/// Whether a record is the header that a reader is looking for.
using HeaderTest = std::function<bool(const std::vector<std::string>&)>;

/// The shape of a table, as its first lines show it.
struct Dialect {
  char delimiter = ',';
  std::vector<std::string> first_row;  ///< the header, or the first row of a table that has none
  Index first_line = 0;
  bool recognised = false;  ///< the first row passed the header test
};

Dialect sniff_dialect(std::string_view head, const InputOptions& options,
                      const HeaderTest& is_header);

}  // namespace vantage
