#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/types.hpp"

namespace vantage {

using Path = std::filesystem::path;

/// The most bytes of one file that a rank takes in.
constexpr Index kMostTextBytes = Index{8} << 30;
/// Reading a text file takes up to about this many times its size in memory.
constexpr double kReadingFactor = 12;

/// "source:line: message".
InputError error_at(std::string_view source, Index line, std::string_view message);
/// "source: message", for a file that has no lines.
InputError error_in(std::string_view source, std::string_view message);

/// The size of a file. Throws InputError if it is missing or is not a regular file.
Index size_of_file(const Path& path);
/// These throw InputError if the bytes cannot all be read.
void read_bytes(const Path& path, Index offset, std::span<std::byte> bytes);
std::string read_range(const Path& path, Index begin, Index end);

}  // namespace vantage
