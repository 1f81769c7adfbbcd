#include "vantage/sim/input/readings/layout/wide.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/text/values/cells.hpp"

namespace vantage {

namespace {

bool is_day_cell(std::string_view cell) { return kind_of_cell(cell) == CellKind::date; }

class WideFinder {
 public:
  WideFinder(const Columns& columns, const IdMatcher* known, const TimeColumns& time,
             const std::vector<Index>& taken)
      : options_(columns.options()),
        columns_(columns),
        sample_(columns.sample()),
        known_(known),
        taken_(taken) {
    layout_.time = time;
  }

  ReadingsLayout find() && {
    if (layout_.time.all().empty() && first_is_time()) layout_.time.whole = 0;
    const auto time = layout_.time.all();
    const bool by_ids =
        std::ranges::any_of(sample_.header(), [&](const std::string& h) { return is_known(h); });
    for (Index c = 0; c < columns_.count(); ++c) {
      if (std::ranges::count(time, c) > 0) continue;
      const std::string& header = sample_.header()[c];
      const std::string id =
          sample_.has_header() ? header : std::to_string(layout_.series.size() + 1);
      if (by_ids ? is_known(header)
                 : !id.empty() && std::ranges::count(taken_, c) == 0 && columns_.holds_numbers(c) &&
                       !describes_rows(c)) {
        layout_.series.push_back({c, id});
      } else if (!header.empty() || columns_.distinct({c}) > 1) {
        const bool expected = (header.empty() && c == 0) || columns_.mostly(c, is_day_cell) ||
                              (!by_ids && (describes_rows(c) || columns_.distinct({c}) == 1));
        (expected && columns_.header(c).rank("quality") > kWordedHeader ? layout_.bookkeeping
                                                                        : layout_.unknown_ids)
            .push_back(sample_.column_key(c));
      }
    }
    if (!by_ids) drop_total();
    if (!by_ids) keep_wanted_quantity();
    if (!sample_.has_header()) require_one_format();
    return std::move(layout_);
  }

 private:
  bool is_known(const std::string& id) const { return known_ != nullptr && known_->knows(id); }

  /// With no time column by header or content, the first is taken for one unless it holds readings.
  bool first_is_time() const {
    if (columns_.has_named("time") || is_known(sample_.header()[0])) return false;
    if (known_ != nullptr || !columns_.mostly(0, is_number_cell)) return true;
    for (Index r = 1; r < sample_.rows(); ++r) {
      if (parse_number(sample_.cell(r, 0)) <= parse_number(sample_.cell(r - 1, 0))) return false;
    }
    return true;
  }

  /// The series that is the sum of the others in nearly all complete rows; or -1.
  Index summing_column() const {
    constexpr Index kMinRows = 8;
    std::vector<Index> matches(layout_.series.size());
    Vector row(matches.size());
    Index rows = 0;
    for (Index r = 0; r < std::min<Index>(sample_.rows(), 100) && row.size() > 3; ++r) {
      for (Index s = 0; s < row.size(); ++s)
        row[s] =
            parse_table_number(sample_.cell(r, layout_.series[s].column), sample_.decimal_mark())
                .value.value_or(std::nan(""));
      if (row.hasNaN() || (row.array() != 0).count() < 4) continue;
      ++rows;
      const double half = row.sum() / 2;
      for (Index s = 0; s < row.size(); ++s)
        matches[s] += std::abs(row[s] - half) < 1e-3 * std::abs(half) ? 1 : 0;
    }
    const auto most = std::ranges::max_element(matches);
    return rows >= kMinRows && 10 * *most >= 9 * rows
               ? layout_.series[most - matches.begin()].column
               : -1;
  }

  /// The only column that sums the others, or is headed as in "Bridge total", is no station.
  void drop_total() {
    const auto is_total = [&, summing = summing_column()](const Series& s) {
      return summing >= 0 ? s.column == summing
                          : columns_.header(s.column).has_word("total totals sum");
    };
    if (layout_.series.size() < 3 || std::ranges::count_if(layout_.series, is_total) != 1) return;
    const auto total = std::ranges::find_if(layout_.series, is_total);
    layout_.bookkeeping.push_back(total->station);
    layout_.series.erase(total);
  }

  /// With no header, only their being written alike says that columns are of one variable.
  void require_one_format() const {
    std::array<Index, 2> examples{-1, -1};  // of a column with fractions, and of one with none
    for (const Series& series : layout_.series) {
      bool points = false;
      for (Index r = 0; r < sample_.rows() && !points; ++r)
        points = sample_.cell(r, series.column).find_first_of(".,") != std::string::npos;
      if (columns_.distinct({series.column}) > 2) examples[points ? 0 : 1] = series.column;
    }
    if (std::ranges::min(examples) < 0 || layout_.time.all().empty() ||
        options_.declines("station"))
      return;
    throw sample_.header_error(
        fmt::format("there is no header, and column {} has whole numbers where column {} has "
                    "fractions; name the columns, as with --column 'station=#{}' "
                    "--column 'value=#{}', or if each is a station, give --column station=none",
                    examples[1] + 1, examples[0] + 1, examples[1] + 1, examples[0] + 1));
  }

  /// A wide table may have columns of several quantities, such as temp_north and rh_north.
  void keep_wanted_quantity() {
    const std::string wanted = options_.variable();
    if (wanted.empty() || options_.inherited.contains("variables")) return;
    auto series = layout_.series;
    std::erase_if(series, [&](const Series& one) { return !speaks_of(one.station, wanted); });
    if (series.empty()) return;
    layout_.series = std::move(series);
    layout_.variable = wanted;
    layout_.has_wanted_variable = true;
  }

  /// Whole numbers that go up, or down, by one amount from row to row.
  bool counts_rows(Index c) const {
    constexpr Index kRows = 8;  // a sample always starts with some rows in turn
    std::vector<double> values;
    for (Index r = 0; r < sample_.rows(); ++r) {
      const auto value = parse_whole(sample_.cell(r, c));
      if (!value) return false;
      values.push_back(static_cast<double>(*value));
    }
    if (count_of(values) < kRows || values[1] == values[0]) return false;
    for (Index r = 2; r < kRows; ++r) {
      if (values[r] - values[r - 1] != values[1] - values[0]) return false;
    }
    return std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater());
  }

  /// A column that is no station's: a counter, a part of the date, a flag, or a sum over the
  /// stations.
  bool describes_rows(Index c) const {
    const Header& header = columns_.header(c);
    const auto is_whole = [](std::string_view cell) { return parse_whole(cell).has_value(); };
    return header.rank("quality") <= kWordedHeader ||
           (header.rank("time") <= kUsualHeader &&
            (header.key() != "t" || columns_.mostly(c, is_day_cell))) ||
           is_among(header.key(),
                    "year quarter hour minute second weekday week doy index all total sum mean "
                    "average unnamed0") ||
           (header.has_word("date time timestamp unix epoch elapsed record entry scan") &&
            columns_.mostly(c, is_whole)) ||
           counts_rows(c);
  }

  const InputOptions& options_;
  const Columns& columns_;
  const Table& sample_;
  const IdMatcher* known_;
  const std::vector<Index>& taken_;
  ReadingsLayout layout_;
};

}  // namespace

ReadingsLayout wide_layout(const Columns& columns, const IdMatcher* known, const TimeColumns& time,
                           const std::vector<Index>& taken) {
  return WideFinder(columns, known, time, taken).find();
}

}  // namespace vantage
