#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/types.hpp"

namespace vantage {

using Path = std::filesystem::path;

/// The most bytes of one file that a rank takes in.
constexpr Index kMaxTextBytes = Index{8} << 30;
/// Reading a text file takes up to about this many times its size in memory.
constexpr double kReadingFactor = 12;

/// "source:line: message".
InputError error_at(std::string_view source, Index line, std::string_view message);
/// "source: message", for a file that has no lines.
InputError error_in(std::string_view source, std::string_view message);

/// While this lives, the functions below find these bytes under their paths on its thread, before
/// any file. They must outlive it.
class FilesInMemory {
 public:
  using Contents = std::map<Path, std::string_view>;
  explicit FilesInMemory(Contents contents);
  ~FilesInMemory();
  FilesInMemory(const FilesInMemory&) = delete;
  FilesInMemory& operator=(const FilesInMemory&) = delete;

 private:
  Contents outer_;
};
bool is_in_memory(const Path& path);

/// Whether there is anything at a path.
bool is_present(const Path& path);
/// The size of a file. Throws InputError if it is missing or is not a regular file.
Index size_of_file(const Path& path);
/// These throw InputError if the bytes cannot all be read.
void read_bytes(const Path& path, Index offset, std::span<std::byte> bytes);
std::string read_range(const Path& path, Index begin, Index end);

}  // namespace vantage
