// Reads a NetCDF file as it is stored. vantage applies the CF conventions.
//   describe, then the file: for each group that has arrays, its path, and JSON that lists the
//   variables in its scope with their dimensions and attributes.
//   values, the file, a group's path, then places in that list: each variable's doubles, and its
//   texts on a line each. Whole numbers that a double cannot hold come as both.
//   maps, a description in JSON, then floats by variable, time, y and x: a new file that has them.
#include <netcdf.h>
#include <netcdf_filter.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>
#include <set>

#include "vantage/tools/decoders/netcdf/maps.hpp"

namespace vantage {
namespace {

using Json = nlohmann::json;
using Name = std::array<char, NC_MAX_NAME + 1>;

void check(int status) {
  if (status == NC_NOERR) return;
  if (status == NC_ENOMEM) throw std::bad_alloc();
  // A classic file in memory reports a read past its end as a forbidden write.
  throw Refusal(std::string("this NetCDF file is damaged, or keeps its data in other files: ") +
                (status == EPERM ? "it ends too soon" : nc_strerror(status)));
}

bool is_number(nc_type type) { return type >= NC_BYTE && type < NC_STRING && type != NC_CHAR; }

Json attribute_of(int file, int variable, const char* name) {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  check(nc_inq_att(file, variable, name, &type, &length));
  if (type == NC_CHAR) {
    std::string text(length, '\0');
    check(nc_get_att_text(file, variable, name, text.data()));
    return text.substr(0, text.find('\0'));
  }
  if (type == NC_STRING && length > 0) {
    std::vector<char*> texts(length);
    check(nc_get_att_string(file, variable, name, texts.data()));
    return texts.front() != nullptr ? texts.front() : "";
  }
  if (!is_number(type)) return nullptr;
  std::vector<double> numbers(length);
  check(nc_get_att_double(file, variable, name, numbers.data()));
  // The type of a valid range tells whether it is packed.
  const bool whole = type != NC_FLOAT && type != NC_DOUBLE &&
                     std::ranges::all_of(numbers, [](double n) { return std::abs(n) < 1e18; });
  return whole ? Json(std::vector<long long>(numbers.begin(), numbers.end())) : Json(numbers);
}

/// What an unwritten value holds if the variable has no _FillValue. Bytes have no such default.
Json default_fill(nc_type type) {
  const std::map<nc_type, double> fills{{NC_SHORT, NC_FILL_SHORT},
                                        {NC_INT, NC_FILL_INT},
                                        {NC_FLOAT, NC_FILL_FLOAT},
                                        {NC_DOUBLE, NC_FILL_DOUBLE},
                                        {NC_USHORT, NC_FILL_USHORT},
                                        {NC_UINT, NC_FILL_UINT},
                                        {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                        {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
  return fills.contains(type) ? Json::array({fills.at(type)}) : Json::array();
}

struct Stored {
  Name name{};
  nc_type type = NC_NAT;
  std::vector<int> dimensions;
  int attributes = 0;

  Stored(int file, int variable) {
    int rank = 0;
    check(nc_inq_varndims(file, variable, &rank));
    dimensions.resize(rank);
    check(nc_inq_var(file, variable, name.data(), &type, &rank, dimensions.data(), &attributes));
  }
};

Json describe_variable(int file, int variable) {
  const Stored stored(file, variable);
  Json json{
      {"name", stored.name.data()}, {"dimensions", Json::array()}, {"attributes", Json::object()}};
  json["type"] = is_number(stored.type) ? "number" : "other";
  if (stored.type == NC_CHAR || stored.type == NC_STRING) json["type"] = "text";
  if (stored.type == NC_FLOAT) json["type"] = "float";
  std::size_t bytes = 0;
  if (is_number(stored.type)) check(nc_inq_type(file, stored.type, nullptr, &bytes));
  json["bytes"] = bytes;
  // The last dimension of characters is the length of each text.
  const std::size_t rank = stored.dimensions.size();
  for (std::size_t d = 0; d + (stored.type == NC_CHAR ? 1 : 0) < rank; ++d) {
    Name name{};
    std::size_t length = 0;
    check(nc_inq_dim(file, stored.dimensions[d], name.data(), &length));
    json["dimensions"].push_back({{"name", name.data()}, {"length", length}});
  }
  json["attributes"]["_FillValue"] = default_fill(stored.type);
  for (int a = 0; a < stored.attributes; ++a) {
    Name name{};
    check(nc_inq_attname(file, variable, a, name.data()));
    json["attributes"][name.data()] = attribute_of(file, variable, name.data());
  }
  return json;
}

/// The variables that a group can refer to by name (CF 2.7): its own, and then those of its
/// ancestors whose names and dimensions it does not hide. Each is a group and a number in it.
std::vector<std::pair<int, int>> variables_in_scope(int group) {
  std::vector<std::pair<int, int>> found;
  std::set<std::string> names;
  for (int owner = group, status = NC_NOERR; status == NC_NOERR;
       status = nc_inq_grp_parent(owner, &owner)) {
    const auto is_visible = [&](int dimension) {
      Name name{};
      int nearest = -1;
      check(nc_inq_dimname(owner, dimension, name.data()));
      return nc_inq_dimid(group, name.data(), &nearest) == NC_NOERR && nearest == dimension;
    };
    int count = 0;
    check(nc_inq_nvars(owner, &count));
    for (int v = 0; v < count; ++v) {
      const Stored stored(owner, v);
      if (names.insert(stored.name.data()).second &&
          (owner == group || std::ranges::all_of(stored.dimensions, is_visible)))
        found.emplace_back(owner, v);
    }
  }
  return found;
}

void describe_groups(int group, const std::string& path, Message& reply) {
  Json variables = Json::array();
  bool has_arrays = false;
  for (const auto& [owner, v] : variables_in_scope(group)) {
    variables.push_back(describe_variable(owner, v));
    variables.back()["inherited"] = owner != group;
    has_arrays |= owner == group && !variables.back()["dimensions"].empty();
  }
  if (has_arrays) {
    reply.push_back(path.empty() ? "/" : path);
    reply.push_back(variables.dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  int count = 0;
  check(nc_inq_grps(group, &count, nullptr));
  std::vector<int> children(count);
  check(nc_inq_grps(group, &count, children.data()));
  for (const int child : children) {
    Name name{};
    check(nc_inq_grpname(child, name.data()));
    describe_groups(child, (path.empty() ? "" : path + "/") + name.data(), reply);
  }
}

/// HDF5 loads all filters but its own from plug-ins, which a decoder may not open.
void refuse_plugin_filters(int file, int variable) {
  constexpr unsigned kFirstPlugin = 256;
  static const std::map<unsigned, std::string> kNames{
      {307, "bzip2"}, {32000, "LZF"}, {32001, "Blosc"}, {32004, "LZ4"}, {32015, "Zstandard"}};
  std::size_t count = 0;
  if (nc_inq_var_filter_ids(file, variable, &count, nullptr) != NC_NOERR) return;
  std::vector<unsigned> filters(count);
  nc_inq_var_filter_ids(file, variable, &count, filters.data());
  for (const unsigned id : filters) {
    if (id < kFirstPlugin) continue;
    throw Refusal("'" + std::string(Stored(file, variable).name.data()) + "' is compressed by " +
                  (kNames.contains(id) ? kNames.at(id) : "HDF5's filter " + std::to_string(id)) +
                  ", which is not read; convert the file where that filter is installed, as with "
                  "nccopy -F none OLD NEW");
  }
}

void append_line(std::string& lines, std::string_view text) {
  for (const char letter : text) lines += letter == '\n' || letter == '\r' ? ' ' : letter;
  lines += '\n';
}

template <class Whole>
std::string digits_of(int file, int variable, std::size_t count) {
  std::vector<Whole> numbers(count);
  check(nc_get_var(file, variable, numbers.data()));
  std::string lines;
  for (const Whole number : numbers) append_line(lines, std::to_string(number));
  return lines;
}

/// The doubles and the texts.
std::array<std::string, 2> values_of(int file, int variable) {
  constexpr double kMaxExact = 0x1p53;
  refuse_plugin_filters(file, variable);
  const Stored stored(file, variable);
  std::size_t count = 1;
  std::size_t last = 1;
  for (const int dimension : stored.dimensions) {
    check(nc_inq_dimlen(file, dimension, &last));
    if (__builtin_mul_overflow(count, last, &count)) throw std::bad_alloc();
  }
  std::string bytes;
  std::string lines;
  if (count == 0) return {};
  if (stored.type == NC_CHAR) {
    std::string letters(count, '\0');
    check(nc_get_var_text(file, variable, letters.data()));
    for (std::size_t at = 0; at < count; at += last)
      append_line(lines, {&letters[at], strnlen(&letters[at], last)});
  } else if (stored.type == NC_STRING) {
    std::vector<char*> texts(count);
    check(nc_get_var_string(file, variable, texts.data()));
    for (const char* text : texts) append_line(lines, text != nullptr ? text : "");
  } else {
    std::vector<double> numbers(count);
    check(nc_get_var_double(file, variable, numbers.data()));
    bytes.assign(reinterpret_cast<const char*>(numbers.data()), count * sizeof(double));
    const bool inexact =
        std::ranges::any_of(numbers, [](double n) { return std::abs(n) >= kMaxExact; });
    if (inexact && stored.type == NC_INT64) lines = digits_of<std::int64_t>(file, variable, count);
    if (inexact && stored.type == NC_UINT64)
      lines = digits_of<std::uint64_t>(file, variable, count);
  }
  return {std::move(bytes), std::move(lines)};
}

Message answer(Message& request) {
  if (request.at(0) == "maps") return write_netcdf(request);
  std::string& bytes = request.at(1);
  int file = 0;
  const int status = nc_open_mem("input", NC_NOWRITE, bytes.size(), bytes.data(), &file);
  if (status != NC_NOERR && !bytes.starts_with("CDF")) {
    throw Refusal(
        "this is a damaged NetCDF file, or an HDF5 file, which is not read; save its table as CSV");
  }
  check(status);
  Message reply;
  if (request[0] == "describe") {
    describe_groups(file, "", reply);
    return reply;
  }
  int group = file;
  if (request.at(2) != "/") check(nc_inq_grp_full_ncid(file, request[2].c_str(), &group));
  const auto variables = variables_in_scope(group);
  for (std::size_t k = 3; k < request.size(); ++k) {
    const auto [owner, variable] = variables.at(std::stoi(request[k]));
    for (std::string& part : values_of(owner, variable)) reply.push_back(std::move(part));
  }
  return reply;
}

}  // namespace
}  // namespace vantage

int main(int argc, char** argv) {
  nc_initialize();
  return vantage::serve({argv, argv + argc}, vantage::answer);
}
