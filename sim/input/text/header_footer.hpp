#pragma once

#include "vantage/sim/input/text/dialect.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

/// Tells the rows of data from what publishers put between them and the header, and after them.
class HeaderFooter {
 public:
  /// A row between the header and the data.
  struct Subheader {
    enum class Kind { rule, widths, units, other };
    Kind kind;
    Index line;
    std::vector<std::string> fields;
  };

  HeaderFooter(std::string_view head, const Dialect& dialect, TableRules::Content content);

  const std::vector<Subheader>& subheaders() const { return subheaders_; }
  /// `width` counts the empty fields at the end too.
  bool is_data(Fields fields, Index width) const;

 private:
  void classify_columns(std::string_view head, const Dialect& dialect);
  Subheader::Kind kind_of_subheader(Fields fields) const;

  TableRules::Content content_;
  std::vector<CellKind> kinds_;  ///< of most cells of each column
  std::vector<Subheader> subheaders_;
};

}  // namespace vantage
