#pragma once

#include <string>
#include <string_view>

namespace vantage {

enum class Format {
  text,
  json,
  gzip,
  bzip2,
  xz,
  zstd,
  zip,
  tar,
  xlsx,  ///< these two are zip files, and only their members tell them apart
  ods,
  netcdf,
  shapefile,
  geopackage,
  unread,  ///< one that is known, and refused
};

/// The first bytes of a file that tell its format.
constexpr std::size_t kSignatureBytes = 4096;

/// The format that a file's first bytes show, whatever its name.
Format format_of(std::string_view bytes);

/// Why a file of that format is not read, and what to do. For a format that is read, it says that
/// this is not the place for it.
std::string refusal_of(std::string_view bytes);

}  // namespace vantage
