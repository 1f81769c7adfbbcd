// Reads a NetCDF file as it is stored. vantage applies the CF conventions.
//   describe, then the file: JSON that lists its variables with their dimensions and attributes.
//   values, the file, then variables' numbers: each one's doubles, or its texts ended by zero
//   bytes.
//   maps, a description in JSON, then floats by variable, time, y and x: a new file that has them.
#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <cstring>
#include <nlohmann/json.hpp>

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
  return numbers;
}

/// What an unwritten value holds if the variable has no _FillValue. Bytes have no such default.
Json default_fill(nc_type type) {
  const std::map<nc_type, double> fills{{NC_SHORT, NC_FILL_SHORT},
                                        {NC_INT, NC_FILL_INT},
                                        {NC_FLOAT, NC_FILL_FLOAT},
                                        {NC_DOUBLE, NC_FILL_DOUBLE},
                                        {NC_USHORT, NC_FILL_USHORT},
                                        {NC_UINT, NC_FILL_UINT},
                                        {NC_INT64, static_cast<double>(NC_FILL_INT64)}};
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

std::string values_of(int file, int variable) {
  const Stored stored(file, variable);
  std::size_t count = 1;
  std::size_t last = 1;
  for (const int dimension : stored.dimensions) {
    check(nc_inq_dimlen(file, dimension, &last));
    if (__builtin_mul_overflow(count, last, &count)) throw std::bad_alloc();
  }
  std::string bytes;
  if (count == 0) return bytes;
  if (stored.type == NC_CHAR) {
    std::string letters(count, '\0');
    check(nc_get_var_text(file, variable, letters.data()));
    for (std::size_t at = 0; at < count; at += last)
      bytes.append(&letters[at], strnlen(&letters[at], last)).push_back('\0');
  } else if (stored.type == NC_STRING) {
    std::vector<char*> texts(count);
    check(nc_get_var_string(file, variable, texts.data()));
    for (const char* text : texts) bytes.append(text != nullptr ? text : "").push_back('\0');
  } else {
    std::vector<double> numbers(count);
    check(nc_get_var_double(file, variable, numbers.data()));
    bytes.assign(reinterpret_cast<const char*>(numbers.data()), count * sizeof(double));
  }
  return bytes;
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
    int count = 0;
    check(nc_inq_nvars(file, &count));
    Json variables = Json::array();
    for (int v = 0; v < count; ++v) variables.push_back(describe_variable(file, v));
    reply.push_back(variables.dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  for (std::size_t k = 2; k < request.size(); ++k)
    reply.push_back(values_of(file, std::stoi(request[k])));
  return reply;
}

}  // namespace
}  // namespace vantage

int main(int argc, char** argv) {
  nc_initialize();
  return vantage::serve({argv, argv + argc}, vantage::answer);
}
