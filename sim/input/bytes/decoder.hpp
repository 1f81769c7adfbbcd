#pragma once

#include "vantage/core/base/types.hpp"
#include "vantage/sim/input/bytes/message.hpp"

namespace vantage {

/// A program of tools/decoders, which holds a library for binary formats. It is started only when
/// such a file is met, can open no file and no socket, and has caps on memory and time. So a
/// damaged or hostile file can at worst end it.
struct Decoder {
  std::string_view program;
  std::string_view package;  ///< the Debian package that it is built with
};

constexpr Decoder kArchiveDecoder{"vantage-archive", "libarchive-dev"};
constexpr Decoder kGdalDecoder{"vantage-gdal", "libgdal-dev"};
constexpr Decoder kNetcdfDecoder{"vantage-netcdf", "libnetcdf-dev"};
constexpr Decoder kWorkbookDecoder{"vantage-workbook", "libpugixml-dev"};

struct DecoderJob {
  std::string_view source;  ///< the file to name in errors
  Index bytes;              ///< how much there is to decode, which the caps grow with
  Index room;               ///< as InputContext::room
};

/// The decoder's reply. Throws InputError if it refuses or dies, or if this build lacks it.
Message call_decoder(const Decoder& decoder, const DecoderJob& job,
                     const std::vector<std::string_view>& request);

}  // namespace vantage
