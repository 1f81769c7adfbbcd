#include "vantage/sim/input/tables/typed_sources.hpp"

#include <utility>

#include "vantage/core/parallel/layout.hpp"
#include "vantage/sim/input/netcdf/netcdf_table.hpp"

namespace vantage {

namespace {

thread_local TypedSources::Contents typed_sources;

/// An empty file for each source, so that its path exists.
FilesInMemory::Contents empty_files(const TypedSources::Contents& sources) {
  FilesInMemory::Contents files;
  for (const auto& [path, source] : sources) files[path] = {};
  return files;
}

}  // namespace

TypedSources::TypedSources(Contents contents)
    : paths_(empty_files(contents)), outer_(std::exchange(typed_sources, std::move(contents))) {}

TypedSources::~TypedSources() { typed_sources = std::move(outer_); }

bool is_typed_source(const Path& path) { return typed_sources.contains(path); }

Table read_typed_source(const InputContext& context, const Path& path, bool needs_values) {
  const auto& comm = context.comm;
  TypedSource* source = typed_sources.at(path);
  if (auto* arrays = std::get_if<NetcdfFile>(source)) {
    std::optional<Table> table;
    comm.agree([&] {
      if (comm.is_root()) table = table_of_netcdf(context.alone(), *arrays, needs_values);
    });
    return share_header(comm, std::move(table));
  }
  Table table = std::get<Table>(*source);
  if (table.rows() == 0) throw table.header_error("the table has no rows");
  if (context.options.decimal == "comma" && !context.options.inherited.contains("decimal"))
    table.set_decimal_mark(DecimalMark::comma);
  const Layout parts = Layout::even(comm, table.rows());
  std::vector<bool> mine(table.rows());
  std::fill(mine.begin() + parts.begin(), mine.begin() + parts.end(), true);
  table.keep_rows(mine);
  return table;
}

}  // namespace vantage
