#include "vantage/core/store/files/files.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

namespace vantage {

namespace {

thread_local FilesInMemory::Contents in_memory;

}  // namespace

FilesInMemory::FilesInMemory(Contents contents)
    : outer_(std::exchange(in_memory, std::move(contents))) {}

FilesInMemory::~FilesInMemory() { in_memory = std::move(outer_); }

bool is_in_memory(const Path& path) { return in_memory.contains(path); }

bool is_present(const Path& path) {
  std::error_code ignored;
  return is_in_memory(path) || exists(path, ignored);
}

InputError error_at(std::string_view source, Index line, std::string_view message) {
  return InputError{fmt::format("{}:{}: {}", source, line, message)};
}

InputError error_in(std::string_view source, std::string_view message) {
  return InputError{fmt::format("{}: {}", source, message)};
}

Index size_of_file(const Path& path) {
  if (is_in_memory(path)) return count_of(in_memory[path]);
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw error_in(path.string(), "no such file");
  if (error) throw error_in(path.string(), error.message());
  if (!is_regular_file(status)) throw error_in(path.string(), "this is not a regular file");
  return static_cast<Index>(file_size(path));
}

void read_bytes(const Path& path, Index offset, std::span<std::byte> bytes) {
  if (is_in_memory(path)) {
    const std::string_view whole = in_memory[path];
    if (offset + count_of(bytes) > count_of(whole))
      throw error_in(path.string(), "the file ends too soon");
    whole.copy(reinterpret_cast<char*>(bytes.data()), bytes.size(), offset);
    return;
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw error_in(path.string(), std::strerror(errno));
  if (!file.seekg(offset).read(reinterpret_cast<char*>(bytes.data()), count_of(bytes)))
    throw error_in(path.string(), "the file ends too soon");
}

std::string read_range(const Path& path, Index begin, Index end) {
  if (end - begin > kMaxTextBytes) {
    throw error_in(
        path.string(),
        fmt::format("the file is too large: one rank reads at most {} GiB", kMaxTextBytes >> 30));
  }
  std::string bytes(end - begin, '\0');
  read_bytes(path, begin, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

}  // namespace vantage
