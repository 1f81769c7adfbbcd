#include "vantage/sim/input/readings/checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "vantage/core/base/numbers.hpp"
#include "vantage/core/data/reporting.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/quantities.hpp"
#include "vantage/sim/input/tables/headers.hpp"

namespace vantage {

namespace {

struct StationLevel {
  double mean;
  double deviation;  ///< NaN if the station has few readings, or they do not vary
};

/// Of all ranks' columns. Collective.
std::vector<StationLevel> levels_of(const Communicator& comm, const RowMatrix& values) {
  std::vector<StationLevel> levels;
  for (const auto column : values.colwise()) {
    const auto present = !column.array().isNaN();
    const auto count = static_cast<double>(present.count());
    const double mean = present.select(column.array(), 0).sum() / count;
    const double deviation =
        std::sqrt(present.select((column.array() - mean).square(), 0).sum() / count);
    levels.push_back(
        {mean, count >= 10 && deviation > 1e-9 * std::abs(mean) ? deviation : std::nan("")});
  }
  return comm.gather(levels);
}

/// Whether some stations' readings vary far more than others', both as they are and beside their
/// level. Rivers of different sizes differ only in the first, and levels over a datum in the
/// second.
bool differ_in_kind(std::vector<StationLevel> levels) {
  constexpr double kTimes = 15;
  std::erase_if(levels, [](const StationLevel& level) { return std::isnan(level.deviation); });
  const auto spans = [&](const auto& measure) {
    const auto [least, most] = std::ranges::minmax(levels, {}, measure);
    return measure(most) > kTimes * measure(least);
  };
  return !levels.empty() && spans([](const StationLevel& l) { return l.deviation; }) &&
         spans([](const StationLevel& l) { return l.deviation / std::hypot(l.mean, l.deviation); });
}

/// A word of some stations' ids, if their readings lie far apart from the others'; or nothing.
std::string word_that_parts(const std::vector<std::string>& ids,
                            const std::vector<StationLevel>& levels) {
  constexpr double kDeviationsApart = 3;
  std::map<std::string, std::set<std::size_t>> groups;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const Header header(ids[i]);
    for (const std::string& word : header.words()) groups[word].insert(i);
  }
  for (const auto& [word, members] : groups) {
    if (word.size() < 2 || members.size() < 2 || 5 * members.size() < ids.size() ||
        members.size() + 2 > ids.size())
      continue;
    Eigen::Array<double, 2, 3> sums =
        decltype(sums)::Zero();  // of 1, the readings and their squares
    for (std::size_t i = 0; i < ids.size(); ++i) {
      const auto [mean, deviation] = levels[i];
      if (!std::isnan(deviation))
        sums.row(members.contains(i) ? 1 : 0) +=
            Eigen::RowVector3d(1, mean, square(mean) + square(deviation)).array();
    }
    const Eigen::Array2d means = sums.col(1) / sums.col(0);
    if (square(means[0] - means[1]) >
        square(kDeviationsApart) * (sums.col(2) / sums.col(0) - means.square()).sum())
      return word;
  }
  return "";
}

}  // namespace

bool are_directions(const InputContext& context, const RawReadings& all) {
  const auto& comm = context.comm;
  if (context.options.circular == false) return false;
  std::array<Index, 4>
      counts{};  // outside a turn; in its first twelfth; in its last; in its middle sixth
  for (const Observation& value : all.values) {
    const double v = value.value;
    if (v < 0 || v > 360) {
      counts[0] = 1;
      break;
    }
    counts[1] += v > 0 && v <= 30 ? 1 : 0;
    counts[2] += v >= 330 ? 1 : 0;
    counts[3] += v >= 150 && v <= 210 ? 1 : 0;
  }
  comm.sum_each(counts);
  const Index at_ends = std::min(counts[1], counts[2]);
  const bool found = counts[0] == 0 && (quantity_of(all.variable) == "direction"
                                            ? counts[2] + counts[3] > 0
                                            : 25 * at_ends > comm.sum(count_of(all.values)) &&
                                                  at_ends >= 20 && 3 * at_ends > counts[3] &&
                                                  10 * at_ends > std::max(counts[1], counts[2]));
  if (!found && !context.options.circular) return false;
  if (context.options.variables.size() > 1) {
    throw error_in(all.source(),
                   fmt::format("{} is of directions, which are studied by themselves; leave it out "
                               "of --variables, or if it is not, give --set input.circular=false",
                               in_quotes(all.variable)));
  }
  context.record("circular", {"true"});
  return true;
}

void check_history(const InputContext& context, const Readings& readings,
                   const std::vector<std::string>& ids, bool expects_candidates) {
  Log& log = context.log;
  const std::string& source = readings.source;
  const auto& ranges = readings.ranges;
  std::vector<std::string> absent;
  std::vector<std::string> constant;
  Index total = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) {
    total += ranges[i].readings;
    if (ranges[i].readings < kMinReadings) {
      absent.push_back(ids[i]);
    } else if (ranges[i].min == ranges[i].max) {
      constant.push_back(ids[i]);
    }
  }
  if (absent.size() == ids.size())
    throw error_at(source, 1,
                   fmt::format("no node has the {} readings that learning needs; --check shows "
                               "which columns were taken, and --column names others",
                               kMinReadings));
  if (ids.size() == 1 && !expects_candidates && !context.options.only_learns) {
    throw error_in(
        source,
        fmt::format("there is one station, {}, so there is nothing to choose; give the other "
                    "stations' files too, or name their column with --column station=NAME",
                    in_quotes(ids.front())));
  }
  if (!absent.empty()) {
    const std::string text =
        fmt::format("{}: no history (under {} readings), so estimated from the stations around: {}",
                    source, kMinReadings, listed_in_quotes(absent));
    if (expects_candidates) log.note(text);
    if (!expects_candidates) log.warn(text);
  }
  if (!constant.empty())
    log.note(fmt::format("{}: stations that never change: {}", source, listed_in_quotes(constant)));
  // A row that holds under a fifth of the stations shows few of their pairs.
  const double together =
      static_cast<double>(total) / static_cast<double>(readings.history.values.rows());
  const auto stations = static_cast<double>(ids.size() - absent.size());
  if (stations < 2 || together >= std::max(1.3, std::min(5.0, stations / 5))) return;
  const std::string text = fmt::format(
      "{}: the stations are seldom read together, {:.2g} of {} at a time, so little shows how "
      "they vary together; --step, such as --step 1d, averages the readings into common steps",
      source, together, stations);
  if (together < 1.1 && !context.options.step) throw InputError(text);
  log.warn(text);
}

void require_one_quantity(const InputContext& context, const Readings& readings,
                          const std::vector<std::string>& ids) {
  constexpr std::size_t kMaxVariables = 40;
  constexpr std::size_t kMaxCompared = 2000;
  if (context.options.declines("unit") || !context.options.variables.empty()) return;
  const auto quantities = quantities_among(ids);
  const auto levels = ids.size() <= kMaxCompared ? levels_of(context.comm, readings.history.values)
                                                 : std::vector<StationLevel>();
  // Tags such as P_J280 are of sensors, which may well be of several kinds.
  const auto is_tag = [](const std::string& id) {
    return std::ranges::any_of(id, is_digit) && !parse_whole(id);
  };
  const bool plain = ids.size() <= kMaxVariables &&
                     2 * std::ranges::count_if(ids, is_tag) < count_of(ids) &&
                     readings.is_wide_text && readings.record.unit.empty();
  std::string variable = quantities.empty() ? "" : quantities.front();
  if (variable.empty() && !levels.empty()) variable = word_that_parts(ids, levels);
  if (variable.empty() && !(plain && differ_in_kind(levels))) return;
  const bool is_shared = std::ranges::count_if(ids, [&](const std::string& id) {
                           return speaks_of(id, variable);
                         }) > 1;
  throw error_in(
      readings.source,
      fmt::format("{} seem to be of several variables; {}, or if they are sensors of one field, "
                  "give --column unit=none",
                  listed_in_quotes(ids),
                  is_shared ? "keep one, as with --variables " + shell_word(variable)
                            : "give a file for each station and name one with --variables"));
}

}  // namespace vantage
