#include "vantage/sim/input/gis/layers.hpp"

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/bytes/decoder.hpp"

namespace vantage {

namespace {

/// Whether a shapefile names its code page. The language 87 only means that of whoever wrote it.
bool declares_code_page(const Member& shapes) {
  constexpr std::size_t kLanguageByte = 29;
  constexpr char kWritersOwn = 87;
  return std::ranges::any_of(shapes.companions, [](const Member& part) {
    return part.extension() == ".cpg" ||
           (part.extension() == ".dbf" && part.bytes.size() > kLanguageByte &&
            part.bytes[kLanguageByte] != kWritersOwn);
  });
}

}  // namespace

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
    Message reply = call_decoder(kGdalDecoder, {member.source, member.expanded, context.room()},
                                 {"layers", "recoded", ".gpkg", member.bytes});
    if (reply.empty()) throw error_in(member.source, "the file holds no rows");
    std::vector<Layer> layers;
    for (std::size_t k = 0; k + 1 < reply.size(); k += 2) {
      const std::string source = member.source + (reply.size() > 2 ? "[" + reply[k] + "]" : "");
      layers.push_back({reply[k], decode_text(source, std::move(reply[k + 1]), encoding)});
    }
    return layers;
  }
  std::vector<std::string> extensions(member.companions.size());
  std::ranges::transform(member.companions, extensions.begin(), &Member::extension);
  if (std::ranges::count(extensions, ".shx") == 0)
    throw error_in(member.source, "a shapefile needs its .shx file beside it");
  if (std::ranges::count(extensions, ".dbf") == 0)
    context.log.warn(member.source + ": there is no .dbf file beside it, so it has no attributes");
  const bool named = !encoding.name.empty() && encoding_of(context.options).binding;
  const char* texts = declares_code_page(member) && !named ? "recoded" : "raw";
  std::vector<std::string_view> request{"layers", texts, ".shp", member.bytes};
  for (std::size_t k = 0; k < extensions.size(); ++k)
    request.insert(request.end(), {extensions[k], member.companions[k].bytes});
  Message reply =
      call_decoder(kGdalDecoder, {member.source, member.expanded, context.room()}, request);
  return {{member.name, decode_text(member.source, std::move(reply.at(1)), encoding)}};
}

}  // namespace vantage
