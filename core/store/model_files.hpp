#pragma once

#include <fmt/core.h>

#include "vantage/core/store/files/files.hpp"

// The names of a stored model's files. This header is not installed.

namespace vantage {

constexpr const char* kModelJson = "model.json";
constexpr const char* kModelSettings = "input.yaml";
/// In the Simple File Verification format: a name and a CRC-32 on each line.
constexpr const char* kModelChecksums = "checksums.sfv";

inline std::string checksum_line(std::string_view name, std::uint32_t crc) {
  return fmt::format("{} {:08X}\n", name, crc);
}

/// What the names of a variable's arrays start with.
inline std::string array_prefix(std::size_t variable, std::size_t variables) {
  return variables == 1 ? "" : fmt::format("variable{}.", variable + 1);
}

/// The model/ of a folder of results, or else the folder itself.
inline Path model_folder(const Path& folder) {
  return is_present(folder / "model" / kModelJson) ? folder / "model" : folder;
}

}  // namespace vantage
