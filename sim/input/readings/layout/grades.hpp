#pragma once

#include "vantage/sim/input/tables/columns.hpp"

namespace vantage {

/// A column that grades some readings.
struct GradeColumn {
  /// What marks a reading as invalid, besides a word such as "bad".
  enum class Scale {
    words,
    validity,    ///< no, false, N, I, or a number that is not positive
    letters,     ///< N or I, beside V
    invalidity,  ///< yes, true or 1
    ocean,       ///< 4, as in QARTOD and Argo
  };

  /// From the column's header and its commonest grade.
  static GradeColumn of(const Columns& columns, Index column);

  bool is_invalid(std::string_view grade) const;

  Index column = -1;
  Scale scale = Scale::words;
};

}  // namespace vantage
