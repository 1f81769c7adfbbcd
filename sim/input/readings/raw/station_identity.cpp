#include "vantage/sim/input/readings/raw/station_identity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

void unite_padded_ids(const InputContext& context, RawReadings& all) {
  std::vector<std::set<Local>> tables_of(all.stations.size());
  for (Index t = 0; t < count_of(all.tables) && all.tables.size() > 1; ++t) {
    const Index end =
        t + 1 < count_of(all.tables) ? all.tables[t + 1].first_value : count_of(all.values);
    const auto met = all.count_by_station(context.comm, all.tables[t].first_value, end);
    for (std::size_t s = 0; s < met.size(); ++s) {
      if (met[s] > 0) tables_of[s].insert(static_cast<Local>(t));
    }
  }
  std::map<std::string, std::vector<Local>> spellings;
  for (Local s = 0; s < count_of(all.stations); ++s) {
    if (!tables_of[s].empty() && is_digit(all.stations[s].front()))
      spellings[unpadded_id(all.stations[s])].push_back(s);
  }
  std::vector<Local> united(all.stations.size());
  std::iota(united.begin(), united.end(), 0);
  Index count = 0;
  for (const auto& [key, stations] : spellings) {
    std::set<Local> tables;
    std::size_t uses = 0;
    for (const Local s : stations) {
      tables.insert(tables_of[s].begin(), tables_of[s].end());
      uses += tables_of[s].size();
    }
    if (stations.size() < 2 || tables.size() < uses) continue;
    const Local longest =
        std::ranges::max(stations, {}, [&](Local s) { return all.stations[s].size(); });
    for (const Local s : stations) united[s] = longest;
    ++count;
  }
  if (count == 0) return;
  all.unite_stations(united);
  context.log.note(fmt::format("{}: {} matched across files, with and without leading zeros",
                               all.source(), counted(count, "id")));
}

void unite_renamed_stations(const InputContext& context, RawReadings& all, const IdMatcher* known) {
  std::map<std::string, std::set<Local>> by_place;
  for (const ReadingsTable& source : all.tables) {
    const ReadingsLayout& layout = source.layout;
    if (layout.key.columns.size() != 1 || layout.coordinates.space == Space::none ||
        layout.name >= 0)
      return;
    for (Index row = 0; row < source.descriptions.rows(); ++row) {
      const Local station = source.described[row].station;
      const std::string place =
          joined_cells(source.descriptions, row, layout.coordinates.columns, ' ');
      if (place.find_first_of("123456789") != std::string::npos &&
          std::ranges::none_of(all.stations[station], is_digit))
        by_place[place].insert(station);
    }
  }
  if (std::erase_if(by_place, [](const auto& entry) { return entry.second.size() < 2; });
      by_place.empty())
    return;
  std::vector<double> ends(2 * all.stations.size(),
                           -HUGE_VAL);  // minus each first time, and each last
  for (const auto& [stamp, station, value] : all.values) {
    for (const Index k : {0, 1})
      ends[2 * Index{station} + k] =
          std::max(ends[2 * Index{station} + k], (k == 0 ? -1 : 1) * all.stamps[stamp].time);
  }
  context.comm.max_each(ends);
  std::vector<Local> united(all.stations.size());
  std::iota(united.begin(), united.end(), 0);
  for (const auto& [place, stations] : by_place) {
    const Local latest = std::ranges::max(stations, {}, [&](Index s) { return ends[2 * s + 1]; });
    for (const Index s : stations) {
      if (ends[2 * s + 1] >= -ends[2 * Index{latest}] ||
          (known != nullptr && known->knows(all.stations[s])))
        continue;
      united[s] = latest;
      context.log.note(fmt::format("{}: {} is taken as the earlier name of {}, at the same place",
                                   all.source(), in_quotes(all.stations[s]),
                                   in_quotes(all.stations[latest])));
    }
  }
  all.unite_stations(united);
}

}  // namespace vantage
