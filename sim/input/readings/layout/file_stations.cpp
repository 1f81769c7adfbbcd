#include "vantage/sim/input/readings/layout/file_stations.hpp"

#include <algorithm>
#include <cstring>
#include <regex>
#include <set>
#include <unordered_map>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/base/random.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/layout/time_columns.hpp"
#include "vantage/sim/input/text/values/cells.hpp"
#include "vantage/sim/input/text/values/dates.hpp"

namespace vantage {

namespace {

std::string_view sheet_of(const std::string& source) {
  return source.ends_with(']') ? bracketed_unit(source) : "";
}

/// The file's name without its extensions, or the sheet's.
std::string stem_of(const std::string& source) {
  if (const auto sheet = sheet_of(source); !sheet.empty()) return std::string(sheet);
  Path name = Path(source).filename();
  if (is_among(lowered(name.extension().string()), ".gz .bz2 .xz .zst")) name = name.stem();
  return name.stem().string();
}

std::string folder_of(const std::string& source) {
  return std::filesystem::absolute(source).lexically_normal().parent_path().filename().string();
}

std::string undated_stem_of(const std::string& source) {
  static const std::regex kDate(
      "(^|[^0-9])((\\d\\d[-.]){0,2}(19|20)\\d\\d([-_.]?\\d\\d){0,5})(?![0-9])|"
      "[-_. ](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|part\\d+|q[1-4])(?![a-z])|( "
      "\\(\\d+\\))$",
      std::regex::icase);
  std::string name = std::regex_replace(stem_of(source).substr(0, 255), kDate, "$1");
  name.erase(name.find_last_not_of("-_. ") + 1);
  return name.erase(0, name.find_first_not_of("-_. "));
}

/// The known id that a name is, or has between marks; empty if there is none, or several.
std::string known_id_in(const std::string& name, const IdMatcher& known) {
  if (known.knows(name)) return name;
  std::set<std::string> found;
  const auto is_mark = [&](std::size_t at) {
    return at >= name.size() || std::strchr("_- .", name[at]) != nullptr;
  };
  for (std::size_t start = 0; start < name.size(); ++start) {
    for (std::size_t end = start + 1; end <= name.size() && (start == 0 || is_mark(start - 1));
         ++end) {
      if (is_mark(end) && known.knows(name.substr(start, end - start)))
        found.insert(name.substr(start, end - start));
    }
  }
  return found.size() == 1 ? *found.begin() : "";
}

/// The times that a table's sample covers.
class Coverage {
 public:
  Coverage(const Columns& columns, const IdMatcher* known) {
    const Table& sample = columns.sample();
    TimeColumns time = find_time_columns(columns, known);
    if (time.all().empty() && sample.has_header()) return;
    if (time.all().empty()) time.whole = 0;
    Index other = 0;
    while (other + 1 < columns.count() && std::ranges::count(time.all(), other) > 0) ++other;
    first_header = header_key(without_serial_number(sample.header()[other]));
    std::vector<std::string> labels;
    for (Index r = 0; r < sample.rows(); ++r) {
      std::uint64_t& digest = digests_[labels.emplace_back(time.label(sample, r))];
      for (const auto cell : sample.cells(r))
        digest = scramble(digest ^ std::hash<std::string_view>()(cell));
    }
    std::vector<double> times;
    for (const DateOrder order : {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd}) {
      std::vector<double> found;
      for (const std::string& label : labels) {
        const auto date = time.date_of(label, order);
        if (const auto value = date ? date->local_seconds() : parse_number(label))
          found.push_back(*value);
      }
      if (found.size() > times.size()) times = std::move(found);
      if (times.size() == labels.size()) break;
    }
    if (times.empty()) return;
    if (!sample.has_header() && time.year < 0 && !is_date(labels.front()) &&
        !std::ranges::is_sorted(times))
      return;
    // A few times may be broken.
    std::ranges::sort(times);
    first = times[times.size() / 20];
    last = times[times.size() - 1 - times.size() / 20];
  }

  /// Whether the two share a good part of their times, and differ there.
  bool conflicts_with(const Coverage& other) const {
    const double shared = std::min(last, other.last) - std::max(first, other.first);
    if (shared < 0 || 10 * shared < std::min(last - first, other.last - other.first)) return false;
    constexpr Index kEqualForEachDiffering = 9;  // rain gauges agree on most days
    Index agreement = 0;
    for (const auto& [label, digest] : digests_) {
      if (const auto found = other.digests_.find(label); found != other.digests_.end())
        agreement += found->second == digest ? 1 : -kEqualForEachDiffering;
    }
    return agreement <= 0;
  }

  std::string first_header;  ///< of the first column that is no time
  double first = HUGE_VAL;
  double last = -HUGE_VAL;

 private:
  std::unordered_map<std::string, std::uint64_t> digests_;  ///< of the rows, by their times
};

/// Whether any two tables that have one name conflict.
bool have_conflict(const std::vector<Coverage>& tables, const std::vector<std::string>& names) {
  auto order = first_indices(count_of(tables));
  std::ranges::sort(order, {}, [&](Index k) { return std::tie(names[k], tables[k].first); });
  for (Index k = 1, longest = order[0]; k < count_of(order); ++k) {
    const bool same = names[order[k]] == names[longest];
    if (same && tables[order[k]].conflicts_with(tables[longest])) return true;
    if (!same || tables[order[k]].last > tables[longest].last) longest = order[k];
  }
  return false;
}

}  // namespace

std::vector<FileStation> stations_of_files(const std::vector<const Columns*>& samples,
                                           const IdMatcher* known) {
  std::vector<std::string> sources(samples.size());
  std::ranges::transform(samples, sources.begin(),
                         [](const Columns* c) { return c->sample().source(); });
  // A sheet that every workbook has names no station.
  const std::string sheet(sheet_of(sources.front()));
  if (sources.size() > 1 && !sheet.empty() &&
      std::ranges::count(sources, sheet, sheet_of) == count_of(sources))
    std::ranges::transform(sources, sources.begin(), without_unit);
  const auto names_by = [&](const auto& naming) {
    std::vector<std::string> names(sources.size());
    std::ranges::transform(sources, names.begin(), naming);
    return names;
  };
  const std::string& stated = samples.front()->options().station_from;
  std::vector<std::string> names = names_by(stated == "folder" ? folder_of : stem_of);
  FileStation each{"", stated == "folder" ? "folder" : "file", samples.size() > 1};
  if (samples.size() > 1) {
    std::vector<Coverage> tables;
    std::vector<std::string> headers;
    headers.reserve(samples.size());
    for (const Columns* sample : samples)
      headers.push_back(tables.emplace_back(*sample, known).first_header);
    each.overlaps_others = have_conflict(tables, headers);
    const auto serves = [&](const std::vector<std::string>& other) {
      const std::set distinct(other.begin(), other.end());
      return distinct.size() > 1 && distinct.size() < other.size() && !distinct.contains("") &&
             !have_conflict(tables, other);
    };
    const auto folders = names_by(folder_of);
    if (const auto undated = names_by(undated_stem_of); stated != "folder" && serves(undated)) {
      names = undated;
    } else if (stated.empty() &&
               (have_conflict(tables, names) ||
                (std::set(undated.begin(), undated.end()).size() == 1 && serves(folders)))) {
      names = folders;
      each.from = "folder";
    }
  }
  std::vector<FileStation> stations(samples.size(), each);
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const std::string& source = sources[k];
    std::string& id = stations[k].id;
    if (known != nullptr)
      id = known_id_in(each.from == "file" ? stem_of(source) : names[k], *known);
    if (id.empty() && known != nullptr && stated.empty() && !known->knows(names[k]) &&
        known->knows(folder_of(source)))
      stations[k] = {folder_of(source), "folder", each.is_one_of_several, each.overlaps_others};
    if (id.empty()) id = names[k];
  }
  return stations;
}

}  // namespace vantage
