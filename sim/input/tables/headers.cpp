#include "vantage/sim/input/tables/headers.hpp"

#include <algorithm>
#include <unordered_map>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

/// Each field is a list of words with spaces between them.
struct Vocabulary {
  std::string_view role;
  std::string_view usual;
  std::string_view known = {};
  std::string_view words = {};    ///< one of these in a header suggests the role
  std::string_view with = {};     ///< but only beside one of these, if there are any
  std::string_view without = {};  ///< and beside none of these
};

constexpr std::string_view kStationHeaders =
    "stationsid stationcode stationno stationnumber sitecode siteno sitenum sitenumber locationid "
    "locationcode staid stid stn stnid moteid mote deviceid device loggerid monitorid gaugeid "
    "location estacion estación estacao estação stazione";
constexpr std::string_view kStationWords =
    "station stations stn site sensor location node monitor device logger mote gauge gage well "
    "detector buoy poste estacion estación estacao estação stazione messstelle";
constexpr std::string_view kIdWords = "id no nr num number code identifier codigo código";

const std::vector<Vocabulary>& vocabularies() {
  static const std::vector<Vocabulary> kAll{
      {"id", "id node nodeid stationid sensorid siteid station sensor site", kStationHeaders,
       kStationWords, kIdWords},
      {"x", "x xcoord easting", "east eastings rechtswert utmx utme", "x easting"},
      {"y", "y ycoord northing", "north northings hochwert utmy utmn", "y northing"},
      {"z", "z zcoord"},
      {"lon", "lon longitude lng long londeg longitudedeg decimallongitude", "",
       "lon longitude lng long longitud longitudine laenge länge laengengrad längengrad"},
      {"lat", "lat latitude latdeg latitudedeg decimallatitude", "",
       "lat latitude latitud latitudine breite breitengrad"},
      {"from", "from source src fromnode fromnodeid fromid node1 u i start"},
      {"to", "to target dst dest destination tonode tonodeid toid node2 v j end"},
      {"weight", "weight w value"},
      {"delivery", "delivery pdr prr"},
      {"time", "datetime timestamp date time day month step t",
       "utc valid datum fecha epoch yearmonth yyyymm yyyymmdd yyyymmddhh aaaamm aaaammjj "
       "aaaammjjhh observed observedat createdat",
       "date datetime timestamp time datum fecha zeit"},
      {"station", "station stationid sensor sensorid node nodeid site siteid id", kStationHeaders,
       kStationWords, kIdWords},
      {"value", "value reading measurement observation", "valor valeur wert messwert"},
      {"name", "name stationname sitename",
       "stationsname stationnm locationname nom nombre label location", kStationWords,
       "name nm nom"},
      {"year", "year", "yr yyyy yy jahr année annee an año ano"},
      {"month", "month", "mo mon mm monat mois mes"},
      {"day", "day", "dy dd da tag jour día dia"},
      {"day_of_year", "doy", "dayofyear yday jday julianday"},
      {"hour", "time hour",
       "hr hh he hourending hhmm hrmn clock timeofday stunde uhrzeit zeit heure hora 時 时",
       "time hour hora heure stunde uhrzeit"},
      {"minute", "minute", "min mn mi mm minuto"},
      {"zone", "timezone", "tz tzcd tzname utcoffset"},
      {"parameter", "parameter",
       "variable pollutant airpollutant element param parametername parametercode datatype "
       "characteristicname species specie component metric observedproperty analyte "
       "determinand measurand magnitud contaminante parametro parámetro polluant inquinante "
       "komponente schadstoff"},
      {"unit", "unit units", "uom", "unit units einheit unité unidad"},
      {"quality", "quality", "valid isvalid invalid outlier status qn qflag",
       "quality validity verification qc qa flag flags qualifier qualifiers attributes qartod", "",
       "air water index"}};
  return kAll;
}

const Vocabulary& vocabulary_of(std::string_view role) {
  return *std::ranges::find(vocabularies(), role, &Vocabulary::role);
}

/// For each whole header that some role has: the roles, with its rank in each.
const std::unordered_multimap<std::string_view, std::pair<std::string_view, int>>& whole_headers() {
  static const auto kRanks = [] {
    std::unordered_multimap<std::string_view, std::pair<std::string_view, int>> ranks;
    for (const Vocabulary& vocabulary : vocabularies()) {
      int rank = 0;
      for (const auto key : words_of(vocabulary.usual))
        ranks.insert({key, {vocabulary.role, ++rank}});
      rank = kUsualHeader;
      for (const auto key : words_of(vocabulary.known))
        ranks.insert({key, {vocabulary.role, ++rank}});
    }
    return ranks;
  }();
  return kRanks;
}

bool is_capital(char c) { return c >= 'A' && c <= 'Z'; }

}  // namespace

Header::Header(std::string_view text) : key_(header_key(text)) {
  // Of a header in two languages, as in "年/Year", the part that is known counts.
  const auto slash = text.rfind('/');
  if (slash != std::string::npos && !is_ascii(text.substr(0, slash)) &&
      whole_headers().contains(header_key(text.substr(slash + 1))))
    key_ = header_key(text.substr(slash + 1));
  const auto in_word = [](char c) { return is_letter(c) || (c & 0x80) != 0; };
  for (std::size_t start = 0, end = 0; start < text.size(); start = std::max(end, start + 1)) {
    for (end = start; end < text.size() && in_word(text[end]); ++end) {
      if (end > start && is_capital(text[end]) && !is_capital(text[end - 1])) break;
    }
    // A letter before a number, as in X433, belongs to an id.
    const bool prefix = end == start + 1 && end < text.size() && is_digit(text[end]);
    if (end > start && !prefix) words_.push_back(folded(text.substr(start, end - start)));
  }
}

bool Header::has_word(std::string_view words) const {
  return std::ranges::any_of(words_,
                             [&](const std::string& word) { return is_among(word, words); });
}

int Header::rank(std::string_view role) const {
  for (auto [entry, end] = whole_headers().equal_range(key_); entry != end; ++entry) {
    if (entry->second.first == role) return entry->second.second;
  }
  if (words_.empty()) return kOtherHeader;
  const Vocabulary& vocabulary = vocabulary_of(role);
  return has_word(vocabulary.words) && (vocabulary.with.empty() || has_word(vocabulary.with)) &&
                 !has_word(vocabulary.without)
             ? kWordedHeader
             : kOtherHeader;
}

bool Header::speaks_of_stations() const { return has_word(kStationWords); }

std::vector<std::string> column_roles() {
  std::vector<std::string> roles;
  for (const Vocabulary& vocabulary : vocabularies()) roles.emplace_back(vocabulary.role);
  return roles;
}

std::string_view without_unit(std::string_view header) {
  const bool closed = header.ends_with(')') || header.ends_with(']');
  std::size_t open = header.size();
  // A unit may have brackets of its own, as kg/(m2 s) does.
  for (int depth = 0; closed && open > 0;) {
    const char c = header[--open];
    depth += c == ')' || c == ']' ? 1 : c == '(' || c == '[' ? -1 : 0;
    if (depth == 0) break;
  }
  return open == 0 ? header : trimmed(header.substr(0, open));
}

std::string_view bracketed_unit(std::string_view header) {
  const auto rest = trimmed(header.substr(without_unit(header).size()));
  return rest.size() < 2 ? std::string_view() : trimmed(rest.substr(1, rest.size() - 2));
}

}  // namespace vantage
