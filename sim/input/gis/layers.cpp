#include "vantage/sim/input/gis/layers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"

namespace vantage {

namespace {

/// The reply has each layer's name and text.
std::vector<Layer> layers_in(Message reply, const std::string& source, const Encoding& encoding) {
  std::vector<Layer> layers;
  for (std::size_t k = 0; k + 1 < reply.size(); k += 2) {
    if (reply[k + 1].find_first_not_of(", \t\n") == std::string::npos) continue;
    // A first cell must not be taken for a file's signature.
    Text text = decode_text(reply.size() > 2 ? fmt::format("{}[{}]", source, reply[k]) : source,
                            "\xEF\xBB\xBF" + reply[k + 1], encoding);
    layers.push_back({reply[k], std::move(text)});
  }
  if (layers.empty()) throw error_in(source, "the file holds no rows");
  return layers;
}

}  // namespace

std::vector<Layer> sheets_of(const InputContext& context, const Member& workbook) {
  return layers_in(
      call_decoder(kGdalDecoder, {workbook.source, workbook.expanded, context.room()},
                   {"sheets", workbook.format == Format::xlsx ? ".xlsx" : ".ods", workbook.bytes}),
      workbook.source, {});
}

bool holds_features(Format format) {
  return format == Format::json || format == Format::shapefile || format == Format::geopackage;
}

std::vector<Layer> feature_layers_of(const InputContext& context, Member member) {
  const Encoding encoding{context.options.encoding, false};
  if (member.format == Format::json)
    return {{member.name, decode_text(member.source, std::move(member.bytes), encoding)}};
  if (member.format == Format::geopackage) {
    constexpr std::size_t kApplicationId = 68;
    if (member.bytes.size() < kApplicationId + 2 ||
        member.bytes.substr(kApplicationId, 2) != "GP") {
      throw error_in(member.source,
                     "this is an SQLite database but no GeoPackage, so it is not read; save its "
                     "table as CSV");
    }
    return layers_in(call_decoder(kGdalDecoder, {member.source, member.expanded, context.room()},
                                  {"layers", ".gpkg", member.bytes}),
                     member.source, encoding);
  }
  std::vector<std::string> extensions(member.companions.size());
  std::ranges::transform(member.companions, extensions.begin(), &Member::extension);
  if (std::ranges::count(extensions, ".shx") == 0)
    throw error_in(member.source, "a shapefile needs its .shx file beside it");
  if (std::ranges::count(extensions, ".dbf") == 0)
    context.log.warn(member.source + ": there is no .dbf file beside it, so it has no attributes");
  std::vector<std::string_view> request{"layers", ".shp", member.bytes};
  for (std::size_t k = 0; k < extensions.size(); ++k)
    request.insert(request.end(), {extensions[k], member.companions[k].bytes});
  Message reply =
      call_decoder(kGdalDecoder, {member.source, member.expanded, context.room()}, request);
  return {{member.name, decode_text(member.source, std::move(reply.at(1)), encoding)}};
}

}  // namespace vantage
