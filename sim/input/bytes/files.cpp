#include "vantage/sim/input/bytes/files.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace vantage {

InputError error_at(std::string_view source, Index line, std::string_view message) {
  return InputError{fmt::format("{}:{}: {}", source, line, message)};
}

InputError error_in(std::string_view source, std::string_view message) {
  return InputError{fmt::format("{}: {}", source, message)};
}

Index size_of_file(const Path& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw error_in(path.string(), "no such file");
  if (error) throw error_in(path.string(), error.message());
  if (!is_regular_file(status)) throw error_in(path.string(), "this is not a regular file");
  return static_cast<Index>(file_size(path));
}

void read_bytes(const Path& path, Index offset, std::span<std::byte> bytes) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw error_in(path.string(), std::strerror(errno));
  if (!file.seekg(offset).read(reinterpret_cast<char*>(bytes.data()), count_of(bytes)))
    throw error_in(path.string(), "the file ends too soon");
}

std::string read_range(const Path& path, Index begin, Index end) {
  if (end - begin > kMostTextBytes) {
    throw error_in(
        path.string(),
        fmt::format("the file is too large: one rank reads at most {} GiB", kMostTextBytes >> 30));
  }
  std::string bytes(end - begin, '\0');
  read_bytes(path, begin, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

}  // namespace vantage
