#include "vantage/sim/input/bytes/signatures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "vantage/sim/common/strings.hpp"

namespace vantage {

namespace {

using namespace std::string_view_literals;

struct Signature {
  std::size_t offset;
  std::string_view magic;
  Format format;
  std::string_view name;
  std::string_view remedy = {};
};

constexpr std::string_view kUnpack = "unpack it, or pack it again as zip";
constexpr std::string_view kAsCsv = "save it as CSV";

/// The first that fits counts.
constexpr std::array kSignatures{
    Signature{0, "\x1F\x8B", Format::gzip, "a gzip file"},
    Signature{4, "1AY&SY", Format::bzip2, "a bzip2 file"},
    Signature{0, "\xFD\x37zXZ\0"sv, Format::xz, "an xz file"},
    Signature{0, "\x28\xB5\x2F\xFD", Format::zstd, "a zstd file"},
    Signature{1, "\x2A\x4D\x18", Format::zstd, "a zstd file"},  // a skippable frame comes first
    Signature{0, "PK\x03\x04", Format::zip, "a workbook or a zip file"},
    Signature{0, "PK\x05\x06", Format::zip, "a zip file"},
    Signature{257, "ustar\0"sv, Format::tar, "a tar file"},
    Signature{257, "ustar  \0"sv, Format::tar, "a tar file"},
    Signature{0, "CDF\x01", Format::netcdf, "a NetCDF file"},
    Signature{0, "CDF\x02", Format::netcdf, "a NetCDF file"},
    Signature{0, "CDF\x05", Format::netcdf, "a NetCDF file"},
    Signature{0, "\x89HDF\r\n", Format::netcdf, "a NetCDF or HDF5 file"},
    Signature{0, "\0\0\x27\x0A\0\0\0\0"sv, Format::shapefile, "a shapefile"},
    Signature{0, "SQLite format 3\0"sv, Format::geopackage, "a GeoPackage or an SQLite database"},
    Signature{0, "PAR1\x15", Format::unread, "a Parquet file",
              "save it as CSV, as pandas.read_parquet(FILE).to_csv(NEW) does"},
    Signature{0, "ARROW1\0"sv, Format::unread, "an Arrow (Feather) file", kAsCsv},
    Signature{0, "\x0E\x03\x13\x01", Format::unread, "an HDF4 file", "convert it to NetCDF"},
    Signature{0, "\xD0\xCF\x11\xE0", Format::unread,
              "an Excel workbook of the old xls format, or one with a password",
              "save it as xlsx without a password, or as CSV"},
    Signature{0, "MATLAB 5.0 MAT", Format::unread, "a MATLAB file", kAsCsv},
    Signature{0, "MATLAB 7.3 MAT", Format::unread, "a MATLAB file in HDF5", kAsCsv},
    Signature{0, "\x93NUMPY", Format::unread, "a NumPy array", kAsCsv},
    Signature{0, "X\n\0\0\0"sv, Format::unread, "an R data file", kAsCsv},
    Signature{4, "\nX\n\0"sv, Format::unread, "an R data file", kAsCsv},
    Signature{0, "II*\0"sv, Format::unread, "a TIFF image", "convert it to NetCDF"},
    Signature{0, "MM\0*"sv, Format::unread, "a TIFF image", "convert it to NetCDF"},
    Signature{0, "7z\xBC\xAF", Format::unread, "a 7z archive", kUnpack},
    Signature{0, "Rar!\x1A", Format::unread, "a RAR archive", kUnpack},
    Signature{0, "\x1F\x9D", Format::unread, "a file packed by compress (.Z)", kUnpack},
    Signature{0, "%PDF-", Format::unread, "a PDF document", "download the data as CSV"}};

constexpr Signature kGrib{0, {}, Format::unread, "a GRIB file", "convert it to NetCDF"};
constexpr Signature kWebPage{
    0, {}, Format::unread, "a web page (HTML)", "download the data file that it links to"};
constexpr Signature kMatpower{0,
                              {},
                              Format::unread,
                              "a MATPOWER case",
                              "save the first two columns of mpc.branch as CSV, and give that to "
                              "--edges"};
constexpr Signature kKml{0, {}, Format::unread, "a KML file", "convert it to GeoJSON"};
constexpr Signature kJson{0, {}, Format::json, "JSON"};
constexpr Signature kText{0, {}, Format::text, "plain text"};

bool is_matpower(std::string_view start) {
  while (!start.empty()) {
    const auto line = start.substr(0, start.find('\n'));
    start.remove_prefix(std::min(start.size(), line.size() + 1));
    std::string code(line);
    std::erase_if(code, [](char c) { return c == ' ' || c == '\t'; });
    if (code.starts_with("functionmpc=") || code.starts_with("function[baseMVA") ||
        code.starts_with("mpc.bus=") || code.starts_with("mpc.version="))
      return true;
  }
  return false;
}

const Signature& signature_of(std::string_view bytes) {
  const auto start = bytes.substr(0, kSignatureBytes);
  for (const Signature& signature : kSignatures) {
    if (start.substr(std::min(start.size(), signature.offset)).starts_with(signature.magic))
      return signature;
  }
  if (start.starts_with("GRIB") && start.size() > 7 && start[7] <= 2) return kGrib;
  // Without byte-order marks, the zero bytes of UTF-16, and white space.
  std::string opening = lowered(start.substr(0, 256));
  std::erase_if(opening, [](unsigned char c) { return c <= ' ' || c >= 128; });
  if (opening.starts_with("<!doctypehtml") || opening.starts_with("<html")) return kWebPage;
  if (opening.starts_with('<') && opening.find("<kml") != std::string::npos) return kKml;
  if (opening.starts_with("{\"") || opening.starts_with("[{")) return kJson;
  return is_matpower(start) ? kMatpower : kText;
}

}  // namespace

Format format_of(std::string_view bytes) { return signature_of(bytes).format; }

std::string refusal_of(std::string_view bytes) {
  const Signature& signature = signature_of(bytes);
  if (signature.remedy.empty())
    return fmt::format("this is {}, which cannot be used here", signature.name);
  return fmt::format("this is {}, which is not read; {}", signature.name, signature.remedy);
}

}  // namespace vantage
