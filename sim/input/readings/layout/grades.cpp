#include "vantage/sim/input/readings/layout/grades.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/filter.hpp"

namespace vantage {

GradeColumn GradeColumn::of(const Columns& columns, Index column) {
  const Header& header = columns.header(column);
  const auto grades = column_values({}, columns.sample(), column, 100);
  const auto commonest_is = [&](std::string_view some) {
    return !grades.empty() && is_among(grades.front(), some);
  };
  if (header.has_word("invalid outlier bad error")) return {column, Scale::invalidity};
  if (header.has_word("valid validity isvalid") || (header.key().empty() && commonest_is("1")))
    return {column, Scale::validity};
  if (header.has_word("qc qartod") && commonest_is("0 1 2")) return {column, Scale::ocean};
  return {column, std::ranges::count(grades, "V") > 0 ? Scale::letters : Scale::words};
}

bool GradeColumn::is_invalid(std::string_view grade) const {
  if (grade.empty()) return false;
  const std::string key = lowered(grade);
  const auto number = parse_number(grade);
  if (scale == Scale::validity && (number ? *number <= 0 : is_among(key, "n no f false i")))
    return true;
  if (scale == Scale::letters && is_among(key, "n i")) return true;
  if (scale == Scale::invalidity && (number == 1 || is_among(key, "y yes t true"))) return true;
  if (scale == Scale::ocean && number == 4) return true;
  return !number && key.size() > 2 &&
         (key.starts_with("not valid") ||
          Header(grade).has_word("invalid invalidated bad fail failed rejected erroneous error "
                                 "faulty missing invalide ungültig inválido"));
}

}  // namespace vantage
