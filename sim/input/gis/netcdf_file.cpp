#include "vantage/sim/input/gis/netcdf_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"
#include "vantage/sim/input/text/json.hpp"
#include "vantage/sim/input/text/values/typed_column.hpp"

namespace vantage {

namespace {

/// A stored number that is a mark for no value, or is outside the valid range, becomes NaN. The
/// others are scaled and offset.
void unpack_values(const NetcdfVariable& variable, std::vector<double>& values) {
  const auto first = [&](const char* attribute, double otherwise) {
    const auto numbers = variable.numbers(attribute);
    return numbers.empty() ? otherwise : numbers.front();
  };
  const double wrap = variable.text("_Unsigned") == "true" && variable.type == "number"
                          ? std::ldexp(1, 8 * variable.bytes)
                          : 0;
  const auto stored = [&](double value) {
    if (variable.type == "float" && std::abs(value) < 3e38)
      return double{static_cast<float>(value)};
    return value < 0 ? value + wrap : value;
  };
  auto marks = variable.numbers("_FillValue");
  for (const double mark : variable.numbers("missing_value")) marks.push_back(mark);
  if (const auto mark = parse_number(variable.text("missing_value"))) marks.push_back(*mark);
  std::ranges::transform(marks, marks.begin(), stored);
  const double scale = first("scale_factor", 1);
  const double offset = first("add_offset", 0);
  auto range = variable.numbers("valid_range");
  // Files disagree on whether the range of packed values is packed too, so it is not used there.
  if (range.size() != 2) range = {first("valid_min", -HUGE_VAL), first("valid_max", HUGE_VAL)};
  if (scale != 1 || offset != 0 || wrap > 0) range = {-HUGE_VAL, HUGE_VAL};
  for (double& value : values) {
    value = stored(value);
    const bool absent = std::ranges::count(marks, value) > 0 || value < stored(range[0]) - wrap ||
                        value > stored(range[1]) || !std::isfinite(value);
    value = absent ? std::nan("") : value * scale + offset;
  }
}

}  // namespace

std::string NetcdfVariable::text(const std::string& attribute) const {
  const auto found = text_attributes.find(attribute);
  return found == text_attributes.end() ? "" : found->second;
}

std::vector<double> NetcdfVariable::numbers(const std::string& attribute) const {
  const auto found = number_attributes.find(attribute);
  return found == number_attributes.end() ? std::vector<double>() : found->second;
}

bool NetcdfVariable::has(const std::string& dimension) const {
  return std::ranges::count(dimensions, dimension) > 0;
}

NetcdfFile::NetcdfFile(const Member& member, Index room)
    : source_(member.source),
      stem_(Path(member.name).stem().string()),
      member_(&member),
      room_(room) {
  const Message reply = call_decoder(kNetcdfDecoder, {member.source, member.expanded, room},
                                     {"describe", member.bytes});
  for (const Json& entry : parse_json({member.source, "", reply.at(0)})) {
    NetcdfVariable variable;
    variable.name = entry["name"];
    variable.type = entry["type"];
    variable.bytes = entry["bytes"];
    std::vector<Index> shape;
    for (const Json& dimension : entry["dimensions"]) {
      variable.dimensions.push_back(dimension["name"]);
      shape.push_back(dimension["length"]);
    }
    for (const auto& attribute : entry["attributes"].items()) {
      if (attribute.value().is_string())
        variable.text_attributes[attribute.key()] = attribute.value();
      for (const Json& number : attribute.value()) {
        if (number.is_number()) variable.number_attributes[attribute.key()].push_back(number);
      }
    }
    declare(std::move(variable), shape);
  }
}

const NetcdfVariable& NetcdfFile::declare(NetcdfVariable variable,
                                          const std::vector<Index>& shape) {
  for (std::size_t d = 0; d < shape.size(); ++d) {
    if (shape[d] < 0 ||
        lengths_.emplace(variable.dimensions.at(d), shape[d]).first->second != shape[d])
      throw error_in(source_, "this NetCDF file is damaged: a dimension has two lengths");
  }
  variable.number = static_cast<int>(variables_.size());
  variable.single = variable.type == "float" ||
                    (variable.bytes <= 2 && !variable.numbers("scale_factor").empty());
  return variables_.emplace_back(std::move(variable));
}

void NetcdfFile::add(NetcdfVariable variable, const std::vector<Index>& shape,
                     std::vector<double> numbers, std::vector<std::string> texts) {
  const NetcdfVariable& declared = declare(std::move(variable), shape);
  unpack_values(declared, numbers);
  values_[declared.number] = {std::move(numbers), std::move(texts)};
}

const NetcdfVariable* NetcdfFile::find(std::string_view name) const {
  auto found = std::ranges::find(variables_, name, &NetcdfVariable::name);
  if (found == variables_.end())
    found =
        std::ranges::find(variables_, folded(name), [](const auto& v) { return folded(v.name); });
  return found == variables_.end() ? nullptr : &*found;
}

void NetcdfFile::load(const std::vector<const NetcdfVariable*>& wanted) {
  if (member_ == nullptr) return;
  // Unwritten values take no room in the file. Any file may have the first number of them.
  constexpr double kFreeValues = 1e7;
  constexpr double kValuesPerByte = 100;
  const double limit =
      std::min(static_cast<double>(room_) / sizeof(double),
               std::max(kFreeValues, kValuesPerByte * static_cast<double>(member_->expanded)));
  std::vector<std::string> numbers;
  std::vector<Index> counts;
  double total = 0;
  for (const NetcdfVariable* variable : wanted) {
    if (variable == nullptr || !values_.try_emplace(variable->number).second) continue;
    double count = 1;
    for (const auto& dimension : variable->dimensions)
      count *= static_cast<double>(length(dimension));
    total += count;
    if (total > limit) {
      throw error_in(source(), fmt::format("{} expands to {:.3g} values, past the limit of {:.3g}",
                                           in_quotes(variable->name), count, limit));
    }
    numbers.push_back(std::to_string(variable->number));
    counts.push_back(std::llround(count));
  }
  if (numbers.empty()) return;
  std::vector<std::string_view> request{"values", member_->bytes};
  request.insert(request.end(), numbers.begin(), numbers.end());
  const Message reply = call_decoder(
      kNetcdfDecoder, {source(), member_->expanded + std::llround(total), room_}, request);
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    const NetcdfVariable& variable = variables_[std::stoi(numbers[k])];
    Values& values = values_[variable.number];

    if (variable.is_numeric()) {
      values.numbers.resize(counts[k]);
      reply.at(k).copy(reinterpret_cast<char*>(values.numbers.data()), counts[k] * sizeof(double));
      unpack_values(variable, values.numbers);
      continue;
    }
    for (std::string_view rest = reply.at(k); !rest.empty();) {
      const auto text = rest.substr(0, rest.find('\0'));
      values.texts.emplace_back(trimmed(text));
      rest.remove_prefix(std::min(rest.size(), text.size() + 1));
    }
    values.texts.resize(counts[k]);
  }
}

const std::vector<double>& NetcdfFile::numbers(const NetcdfVariable& variable) const {
  return values_.at(variable.number).numbers;
}

double NetcdfFile::number(const NetcdfVariable& variable, Index offset) const {
  double value = numbers(variable)[offset];
  if (!variable.single || value == std::floor(value) || !(std::abs(value) < 3e38)) return value;
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), static_cast<float>(value)).ptr;
  std::from_chars(digits.begin(), end, value);
  return value;
}

std::string NetcdfFile::cell(const NetcdfVariable& variable, Index offset) const {
  if (!variable.is_numeric()) return values_.at(variable.number).texts[offset];
  const double value = number(variable, offset);
  return std::isnan(value) ? "" : exact_text(value);
}

}  // namespace vantage
