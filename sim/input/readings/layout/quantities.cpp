#include "vantage/sim/input/readings/layout/quantities.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/headers.hpp"

namespace vantage {

namespace {

/// Each starts with the quantity's name. The first that has a word of a header counts.
constexpr auto kQuantities = std::to_array<std::string_view>(
    {"direction dir wdir wd winddir winddirection drct mwd bearing heading azimuth richtung "
     "windrichtung direccion dirección direcao direção",
     "dewpoint dew dewp dwpf",
     "tmax",
     "tmin",
     "humidity rh hum humid relh umidade humedad feuchte humidité",
     "temperature temp temperatura temperatur température tc tavg tmean tair atmp wtmp tmpf",
     "pressure pres press baro bp slp pressao pressão presion presión luftdruck pression",
     "wind wspd ws windspeed vento viento",
     "gust gst",
     "rain precip precipitation prcp rainfall niederschlag lluvia precipitação precipitación",
     "radiation solar rad irradiance radiacao",
     "light lights lux illuminance",
     "voltage volt batt battery battv",
     "moisture vwc",
     "conductivity",
     "turbidity",
     "salinity",
     "oxygen",
     "ph",
     "discharge flow",
     "stage",
     "pm25",
     "pm10",
     "no2",
     "o3 ozone",
     "so2",
     "co",
     "co2",
     "snow",
     "level",
     "price",
     "load demand"});

}  // namespace

std::string_view quantity_of(std::string_view name) {
  const Header header(name);
  std::string compact = folded(name);
  std::erase(compact, '.');
  std::ranges::replace_if(
      compact, [](char c) { return c > 0 && !is_letter(c) && !is_digit(c); }, ' ');
  const auto words = words_of(compact);
  // Words with digits come first, so that CO2 is not CO.
  for (const bool whole : {true, false}) {
    for (const auto list : kQuantities) {
      const bool fits =
          whole
              ? std::ranges::any_of(
                    words, [&](auto word) { return is_digit(word.back()) && is_among(word, list); })
              : header.has_word(list);
      if (fits) return list.substr(0, list.find(' '));
    }
  }
  return {};
}

bool has_as_word(std::string_view name, std::string_view variable) {
  const std::string text = folded(name);
  const std::string word = folded(variable);
  // A digit may follow a letter, as in T1, but not another digit.
  for (auto at = text.find(word); at != std::string::npos && !word.empty();
       at = text.find(word, at + 1)) {
    const char next = text[at + word.size()];
    if ((at == 0 || (!is_letter(text[at - 1]) && !is_digit(text[at - 1]))) && !is_letter(next) &&
        !(is_digit(next) && (is_digit(word.back()) || quantity_of(word + next) == word + next)))
      return true;
  }
  return false;
}

bool speaks_of(std::string_view name, std::string_view variable) {
  // A name of several words, such as "actual load", says more than its quantity does.
  const auto quantity = words_of(variable).size() > 1 ? "" : quantity_of(variable);
  return has_as_word(name, variable) || (!quantity.empty() && quantity_of(name) == quantity);
}

std::vector<std::string> quantities_among(const std::vector<std::string>& names) {
  constexpr std::size_t kEnoughNames = 200;
  constexpr std::size_t kLongestName = 100;
  std::map<std::string_view, std::size_t> counts;
  const std::size_t count = std::min(names.size(), kEnoughNames);
  for (const std::string& name : std::span(names).first(count))
    ++counts[without_unit(name).size() > kLongestName ? "" : quantity_of(name)];
  std::vector<std::string> found;
  for (const auto& [quantity, named] : counts) {
    if (5 * named > (quantity.empty() ? 3 : 4) * count) return {};
    if (!quantity.empty()) found.emplace_back(quantity);
  }
  return found.size() > 1 ? found : std::vector<std::string>();
}

}  // namespace vantage
