#include "vantage/sim/input/netcdf/netcdf_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"
#include "vantage/sim/input/text/encoding.hpp"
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
  auto range = variable.numbers("valid_range");
  if (range.size() != 2) range = {first("valid_min", -HUGE_VAL), first("valid_max", HUGE_VAL)};
  const double scale = first("scale_factor", 1);
  const double offset = first("add_offset", 0);
  // A range has the type of the stored values (CF 8.1). One of another type is of unpacked values.
  if (variable.real_range && variable.bytes < 8 && variable.type == "number" &&
      (scale != 1 || offset != 0)) {
    for (double& end : range) end = std::round((end - offset) / scale);
    if (scale < 0) std::swap(range[0], range[1]);
  }
  const bool is_unsigned = lowered(variable.text("_Unsigned")) == "true" ||
                           (variable.bytes == 1 && range[1] > 127 && range[1] <= 255 &&
                            (range[0] >= 0 || std::isinf(range[0])));
  const double wrap =
      is_unsigned && variable.type == "number" ? std::ldexp(1, 8 * variable.bytes) : 0;
  const auto stored = [&](double value) {
    if (variable.type == "float" && std::abs(value) < 3e38)
      return double{static_cast<float>(value)};
    return value < 0 ? value + wrap : value;
  };
  auto marks = variable.numbers("_FillValue");
  for (const double mark : variable.numbers("missing_value")) marks.push_back(mark);
  std::ranges::transform(marks, marks.begin(), stored);
  const double most = stored(range[1]);
  // A negative bound of unsigned values is either their upper half, or no bound at all.
  const double least = stored(range[0]) <= most ? stored(range[0]) : range[0];
  for (double& value : values) {
    value = stored(value);
    const bool absent = std::ranges::count(marks, value) > 0 || value < least || value > most ||
                        !std::isfinite(value);
    value = absent ? std::nan("") : value * scale + offset;
  }
}

NetcdfVariable variable_of(const Json& entry) {
  NetcdfVariable variable;
  variable.name = entry["name"];
  variable.type = entry["type"];
  variable.bytes = entry["bytes"];
  variable.inherited = entry["inherited"];
  for (const Json& dimension : entry["dimensions"])
    variable.dimensions.push_back(dimension["name"]);
  for (const auto& [key, value] : entry["attributes"].items()) {
    if (value.is_string()) variable.text_attributes[key] = value;
    for (const Json& number : value) {
      if (number.is_number()) variable.number_attributes[key].push_back(number);
      variable.real_range |= key.starts_with("valid_") && number.is_number_float();
    }
  }
  return variable;
}

}  // namespace

std::string NetcdfVariable::text(const std::string& attribute) const {
  const auto found = text_attributes.find(attribute);
  return found == text_attributes.end() ? "" : found->second;
}

std::vector<double> NetcdfVariable::numbers(const std::string& attribute) const {
  const auto found = number_attributes.find(attribute);
  if (found != number_attributes.end()) return found->second;
  std::vector<double> written;  // some writers store numbers as text
  for (const std::string& word : names(attribute)) {
    if (const auto value = parse_number(word)) written.push_back(*value);
  }
  return written;
}

std::vector<std::string> NetcdfVariable::names(const std::string& attribute) const {
  std::string list = text(attribute);
  std::ranges::replace_if(
      list, [](char c) { return c == ',' || c == '\n'; }, ' ');
  std::vector<std::string> found;
  for (const auto word : words_of(list)) found.emplace_back(word.substr(word.rfind('/') + 1));
  return found;
}

bool NetcdfVariable::is_dated() const {
  return is_numeric() && lowered(text("units")).find(" since ") != std::string::npos;
}

bool NetcdfVariable::spans_only(const std::vector<std::string>& some) const {
  return std::ranges::all_of(dimensions, [&](auto& d) { return std::ranges::count(some, d) > 0; });
}

bool NetcdfVariable::has_coordinate(const NetcdfVariable& other) const {
  return std::ranges::count(names("coordinates"), other.name) > 0;
}

bool NetcdfVariable::has(const std::string& dimension) const {
  return std::ranges::count(dimensions, dimension) > 0;
}

std::vector<NetcdfFile> NetcdfFile::groups_of(Member member, Index room) {
  const auto whole = std::make_shared<const Member>(std::move(member));
  Message reply = call_decoder(kNetcdfDecoder, {whole->source, whole->expanded, room},
                               {"describe", whole->bytes});
  if (reply.empty()) throw error_in(whole->source, "the file holds no values");
  const bool several = reply.size() > 2;
  std::vector<NetcdfFile> groups;
  for (std::size_t k = 0; k + 1 < reply.size(); k += 2) {
    NetcdfFile& group = groups.emplace_back(whole->source + (several ? "[" + reply[k] + "]" : ""));
    group.stem_ = several ? reply[k] : Path(whole->name).stem().string();
    group.member_ = whole;
    group.group_ = reply[k];
    for (const Json& entry : parse_json(whole->source, reply[k + 1])) {
      std::vector<Index> shape;
      for (const Json& dimension : entry["dimensions"]) shape.push_back(dimension["length"]);
      group.declare(variable_of(entry), shape);
    }
  }
  return groups;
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

void NetcdfFile::load(const InputContext& context,
                      const std::vector<const NetcdfVariable*>& wanted) {
  if (member_ == nullptr) return;
  // Unwritten values take no room in the file. Any file may have the first number of them.
  constexpr double kFreeValues = 1e7;
  constexpr double kValuesPerByte = 100;
  const double limit =
      std::min(static_cast<double>(context.room()) / sizeof(double),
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
  std::vector<std::string_view> request{"values", member_->bytes, group_};
  request.insert(request.end(), numbers.begin(), numbers.end());
  Message reply = call_decoder(
      kNetcdfDecoder, {source(), member_->expanded + std::llround(total), context.room()}, request);
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    const NetcdfVariable& variable = variables_[std::stoi(numbers[k])];
    Values& values = values_[variable.number];
    std::string& texts = reply.at(2 * k + 1);
    if (variable.is_numeric()) {
      values.numbers.resize(counts[k]);
      reply[2 * k].copy(reinterpret_cast<char*>(values.numbers.data()), counts[k] * sizeof(double));
      unpack_values(variable, values.numbers);
      if (texts.empty()) continue;
    }
    if (!is_utf8(texts)) {
      const std::string& given = context.options.encoding;
      Text text = decode_text(source(), std::move(texts),
                              {given.empty() ? variable.text("_Encoding") : given, false});
      if (!text.guessed_encoding.empty()) context.log.warn(encoding_warning(text));
      texts = std::move(text.part);
    }
    for (Lines lines(texts, 1); lines.next();) values.texts.emplace_back(trimmed(lines.line()));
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
  if (std::isnan(value)) return "";
  return has_texts(variable) ? values_.at(variable.number).texts[offset] : exact_text(value);
}

}  // namespace vantage
