#pragma once

#include <memory>

#include "vantage/core/store/files/files.hpp"
#include "vantage/core/study/fill.hpp"

namespace vantage {

/// What a file of estimates is to hold. The members must outlive the file.
struct EstimateLayout {
  const Model& model;
  const std::vector<std::string>& ids;
  std::vector<std::string> variables;  ///< their names
  std::string time_header;
  TimeKind time_kind;
  const std::vector<double>& times;
  const std::vector<std::string>& labels;
  bool in_order;  ///< the rows will come as 0, 1, 2, ...
  Statistic statistic = Statistic::estimate;
};

/// One statistic of the estimates of reconstruct or fill. Nothing here communicates.
class EstimateFile {
 public:
  virtual ~EstimateFile() = default;
  /// A column for each variable and a row for each node.
  virtual void add(Index row, const Matrix& values) = 0;
  /// Completes the file, which commit() then puts in the path's place.
  virtual void finish() = 0;
  virtual void commit() = 0;
};

/// A wide table of one variable, or a long one of several.
std::unique_ptr<EstimateFile> estimate_table(const Path& path, const EstimateLayout& layout);

/// Estimates that stay in memory.
struct EstimateArrays {
  std::vector<std::string> ids;
  std::vector<std::string> variables;
  std::string time_header;
  std::vector<std::string> labels;
  std::vector<double> days;  ///< since 1970, if the times are dates
  /// For each statistic that was asked for: a row for every time, with each node's variables in
  /// turn.
  std::array<RowMatrix, kStatistics> values;
  std::string screened;          ///< as CSV
  std::vector<GapError> errors;  ///< of fill, for each variable
};
/// The arrays must outlive the file.
std::unique_ptr<EstimateFile> estimate_arrays(EstimateArrays& arrays, const EstimateLayout& layout);

/// Whether a path's ending is that of NetCDF or GeoTIFF.
bool names_map(const Path& path);
/// The nodes that are cells of the model's grid, or that form one. Throws InputError if there is
/// none, or if the maps need more than `room` bytes.
std::unique_ptr<EstimateFile> estimate_maps(const Path& path, const EstimateLayout& layout,
                                            Index room);

}  // namespace vantage
