#include "vantage/sim/output/csv_writer.hpp"
#include "vantage/sim/output/estimates/estimate_file.hpp"
#include "vantage/sim/output/estimates/row_writer.hpp"

namespace vantage {

namespace {

class EstimateTable : public EstimateFile {
 public:
  EstimateTable(const Path& path, const EstimateLayout& layout)
      : layout_(layout), writer_(path, header(), count_of(layout.times), layout.in_order) {}

  void add(Index row, const Matrix& values) override {
    CsvWriter csv;
    const auto numbers = [&](const auto& cells) {
      for (const double value : cells) csv.number(value);
      csv.end_row();
    };
    if (is_wide()) {
      csv.text(layout_.labels[row]);
      numbers(values.col(0));
    }
    for (Index i = 0; i < values.rows() && !is_wide(); ++i) {
      csv.text(layout_.labels[row]).text(layout_.ids[i]);
      numbers(values.row(i));
    }
    writer_.add(row, csv.str());
  }
  void finish() override { writer_.finish(); }
  void commit() override { writer_.commit(); }

 private:
  bool is_wide() const { return layout_.variables.size() == 1; }

  std::string header() const {
    CsvWriter csv;
    if (is_wide()) csv.text(layout_.time_header);
    if (!is_wide()) csv.raw("time,station");
    for (const auto& name : is_wide() ? layout_.ids : layout_.variables) csv.text(name);
    csv.end_row();
    return csv.str();
  }

  EstimateLayout layout_;
  RowWriter writer_;
};

}  // namespace

std::unique_ptr<EstimateFile> estimate_table(const Path& path, const EstimateLayout& layout) {
  return std::make_unique<EstimateTable>(path, layout);
}

}  // namespace vantage
