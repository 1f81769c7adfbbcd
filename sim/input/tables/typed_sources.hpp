#pragma once

#include <variant>

#include "vantage/sim/input/context.hpp"
#include "vantage/sim/input/netcdf/netcdf_file.hpp"
#include "vantage/sim/input/text/table.hpp"

namespace vantage {

/// What a program hands over in the place of a file: a whole table, or arrays that follow the CF
/// conventions. Every rank has the same.
using TypedSource = std::variant<Table, NetcdfFile>;

/// While this lives, the readers on its thread find these sources under their paths. The sources
/// must outlive it.
class TypedSources {
 public:
  using Contents = std::map<Path, TypedSource*>;
  explicit TypedSources(Contents contents);
  ~TypedSources();
  TypedSources(const TypedSources&) = delete;
  TypedSources& operator=(const TypedSources&) = delete;

 private:
  FilesInMemory paths_;
  Contents outer_;
};

bool is_typed_source(const Path& path);

/// This rank's rows of the source at a path. `needs_values` is as for table_of_netcdf. Collective.
Table read_typed_source(const InputContext& context, const Path& path, bool needs_values);

}  // namespace vantage
