#include "vantage/sim/output/estimates/estimate_file.hpp"

namespace vantage {

namespace {

class KeptEstimates : public EstimateFile {
 public:
  explicit KeptEstimates(RowMatrix& rows) : rows_(rows) {}

  void add(Index row, const Matrix& values) override {
    rows_.row(row) = values.reshaped<Eigen::RowMajor>();
  }
  void finish() override {}
  void commit() override {}

 private:
  RowMatrix& rows_;
};

}  // namespace

std::unique_ptr<EstimateFile> estimate_arrays(EstimateArrays& arrays,
                                              const EstimateLayout& layout) {
  arrays.ids = layout.ids;
  arrays.variables = layout.variables;
  arrays.time_header = layout.time_header;
  arrays.labels = layout.labels;
  if (layout.time_kind == TimeKind::date) arrays.days = layout.times;
  RowMatrix& rows = arrays.values[static_cast<int>(layout.statistic)];
  rows.resize(count_of(layout.times), count_of(arrays.ids) * count_of(arrays.variables));
  return std::make_unique<KeptEstimates>(rows);
}

}  // namespace vantage
