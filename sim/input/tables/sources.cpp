#include "vantage/sim/input/tables/sources.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/geojson.hpp"
#include "vantage/sim/input/gis/layers.hpp"
#include "vantage/sim/input/netcdf/netcdf_table.hpp"
#include "vantage/sim/input/tables/typed_sources.hpp"
#include "vantage/sim/input/text/sheets.hpp"

namespace vantage {

namespace {

/// A table that a file offers. `load` parses it once; with `glance`, its first rows are enough.
struct Offer {
  std::string name;
  std::string source;
  std::function<Table(const InputContext&, bool glance)> load;
};

Offer offer_of_text(std::string name, Text whole, const TableRules& rules) {
  const auto text = std::make_shared<Text>(std::move(whole));
  return {std::move(name), text->source, [=](const InputContext& context, bool glance) {
            constexpr std::size_t kGlanceBytes = 1 << 16;
            const Dialect dialect = sniff_dialect(text->head, context.options, rules);
            if (!glance) return parse_table(context, std::move(*text), dialect, rules.content);
            const std::string start = text->head.substr(0, text->head.find('\n', kGlanceBytes));
            try {
              return parse_table(context, {text->source, start, start}, dialect, rules.content);
            } catch (const InputError&) {
              if (!dialect.recognised) throw;  // a fault in the right table must not hide it
              return Table(text->source, dialect.first_row, dialect.first_line);
            }
          }};
}

Offer offer_of_sheet(Sheet sheet, const TableRules& rules) {
  Offer offer = offer_of_text(sheet.name, std::move(sheet.text), rules);
  const auto kinds = std::make_shared<std::string>(std::move(sheet.kinds));
  offer.load = [kinds, parse = offer.load](const InputContext& context, bool glance) {
    InputContext as_written = context;  // by the decoder
    as_written.options.delimiter = "comma";
    as_written.options.decimal = "point";
    as_written.options.inherited.erase("delimiter");
    as_written.options.inherited.erase("decimal");
    Table table = parse(as_written, glance);
    for (const char* key : {"delimiter", "decimal"}) context.record(key, {});
    apply_cell_kinds(context.options, *kinds, table);
    return table;
  };
  return offer;
}

Offer offer_of_features(Layer whole) {
  const auto layer = std::make_shared<Layer>(std::move(whole));
  return {layer->name, layer->text.source, [layer](const InputContext& context, bool) {
            Table table = table_of_features(layer->text, context.options.crs);
            if (!layer->text.guessed_encoding.empty())
              context.log.warn(encoding_warning(layer->text));
            return table;
          }};
}

std::vector<Offer> offers_of(const InputContext& context, Member member, const TableRules& rules) {
  std::vector<Offer> offers;
  const bool plain = rules.content == TableRules::Content::plain;
  if (member.format == Format::xlsx || member.format == Format::ods) {
    for (Sheet& sheet : sheets_of(context, member))
      offers.push_back(offer_of_sheet(std::move(sheet), rules));
  } else if (member.format == Format::netcdf && !plain) {
    const std::string name = member.name;
    const bool readings = rules.content == TableRules::Content::readings;
    const auto groups = NetcdfFile::groups_of(std::move(member), context.room());
    for (const NetcdfFile& group : groups) {
      offers.push_back({groups.size() > 1 ? group.stem() : name, group.source(),
                        [=](const InputContext& within, bool glance) {
                          NetcdfFile arrays = group;
                          return table_of_netcdf(within, arrays, readings && !glance);
                        }});
    }
  } else if (holds_features(member.format) && !plain) {
    for (Layer& layer : feature_layers_of(context, std::move(member)))
      offers.push_back(offer_of_features(std::move(layer)));
  } else {
    if (member.format != Format::text) throw error_in(member.source, refusal_of(member.bytes));
    offers.push_back(offer_of_text(
        member.name,
        decode_text(member.source, std::move(member.bytes), encoding_of(context.options)), rules));
  }
  return offers;
}

bool offer_fits(const InputContext& context, const Offer& offer, const TableRequest& request) {
  Log unheard({}, Log::Level::silent);
  const InputContext trial = context.alone().logging_to(unheard);
  try {
    const Table table = offer.load(trial, true);
    return !request.fits || table.rows() == 0 || request.fits(trial, table);
  } catch (const InputError&) {
    return false;
  }
}

/// With `several`, input.sheet may be * for all that fit.
std::vector<Offer> choose_offers(const InputContext& context, std::vector<Offer> offers,
                                 const std::string& file, const TableRequest& request,
                                 bool several) {
  const std::string& wanted = context.options.sheet;
  const auto names_of = [](const std::vector<Offer>& some) {
    std::vector<std::string> names(some.size());
    std::ranges::transform(some, names.begin(), &Offer::name);
    return names;
  };
  const auto named = std::ranges::find_if(
      offers, [&](const Offer& offer) { return !wanted.empty() && is_named(offer.name, wanted); });
  if (offers.size() == 1 && named == offers.end() && wanted != "*") return offers;
  std::vector<Offer> fitting;
  if (named == offers.end() || (offers.size() > 1 && !offer_fits(context, *named, request))) {
    std::ranges::copy_if(offers, std::back_inserter(fitting),
                         [&](const Offer& offer) { return offer_fits(context, offer, request); });
  }
  if (named != offers.end() && fitting.size() != 1) fitting = {*named};
  const bool all = several && wanted == "*" && !fitting.empty();
  if (all || (named != offers.end() && fitting.front().source == named->source)) {
    context.mark_applied("sheet");
    return fitting;
  }
  if (!wanted.empty()) context.mark_unmet("sheet", suggestion(wanted, names_of(offers)));
  if (fitting.size() == 1) return fitting;
  throw error_in(file,
                 fmt::format("it holds {}; name one with --sheet{}",
                             listed_in_quotes(names_of(fitting.empty() ? offers : fitting), 20),
                             several && !fitting.empty() ? ", or all with --sheet '*'" : ""));
}

/// In an archive of several files, one that is no table is left out.
bool is_left_out(const InputContext& context, const Member& member, std::size_t members) {
  const bool no_table =
      member.format == Format::unread || member.extension() == ".xml" ||
      (member.format == Format::json && member.bytes.find("\"Feature") == std::string::npos);
  if (members == 1 || !no_table) return false;
  context.log.warn(member.source + ": left out, as its format is not read");
  return true;
}

Table only_table(const InputContext& context, const Path& path, const TableRequest& request) {
  auto members = open_members(path, context.room());
  std::vector<Offer> offers;
  for (Member& member : members) {
    if (is_left_out(context, member, members.size())) continue;
    for (Offer& offer : offers_of(context, std::move(member), request.rules))
      offers.push_back(std::move(offer));
  }
  if (offers.empty()) throw error_in(path.string(), "the archive holds no table");
  return choose_offers(context, std::move(offers), path.string(), request, false)[0].load(context,
                                                                                          false);
}

}  // namespace

Format format_of_file(const Communicator& comm, const Path& path) {
  Format format = Format::text;
  comm.agree([&] {
    format = format_of(read_range(path, 0, std::min<Index>(size_of_file(path), kSignatureBytes)));
  });
  // The attributes of a shapefile have no signature of their own.
  return lowered(path.extension().string()) == ".dbf" ? Format::shapefile : format;
}

Table read_table(const InputContext& context, const Path& path, const TableRequest& request) {
  const auto& comm = context.comm;
  if (is_typed_source(path))
    return read_typed_source(context, path, request.rules.content == TableRules::Content::readings);
  if (format_of_file(comm, path) == Format::text)
    return parse_table(context, read_text(comm, path, encoding_of(context.options)), request.rules);
  std::optional<Table> table;
  comm.agree([&] {
    if (comm.is_root()) table = only_table(context.alone(), path, request);
  });
  return share_header(comm, std::move(table));
}

std::vector<Table> tables_of_members(const InputContext& context, std::vector<Member> members,
                                     const TableRequest& request) {
  const std::string first = members.front().source;
  const std::string& wanted = context.options.sheet;
  const auto is_wanted = [&](const Member& m) {
    return !wanted.empty() && is_named(m.name, wanted);
  };
  if (members.size() > 1 && std::ranges::any_of(members, is_wanted)) {
    std::erase_if(members, std::not_fn(is_wanted));
    context.mark_applied("sheet");
  }
  std::vector<Table> tables;
  for (Member& member : members) {
    if (is_left_out(context, member, members.size())) continue;
    const std::string source = member.source;
    auto offers = offers_of(context, std::move(member), request.rules);
    if (members.size() > 1 && offers.size() == 1 && !offer_fits(context, offers[0], request)) {
      context.log.warn(source + ": left out, as it does not look like a table of readings");
      continue;
    }
    for (const Offer& offer : choose_offers(context, std::move(offers), source, request, true))
      tables.push_back(offer.load(context, false));
  }
  if (tables.empty())
    throw error_in(first,
                   "no file of this archive looks like a table of readings; name one with --sheet");
  return tables;
}

}  // namespace vantage
