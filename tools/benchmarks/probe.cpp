// What the benchmarks need from inside vantage.
//   vantage-probe laplacian SCENARIO DIR   writes the scenario's Laplacian as compressed rows
//   vantage-probe rowsums FILE N K         times the exact row sums of a .npy matrix
//   vantage-probe kernels                  times the main kernels beside the machine's peaks
#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "vantage/core/base/random.hpp"
#include "vantage/core/design/discs.hpp"
#include "vantage/core/graph/curve.hpp"
#include "vantage/core/linalg/tall.hpp"
#include "vantage/core/store/npy.hpp"
#include "vantage/sim/setup/inputs.hpp"

namespace vantage {
namespace {

/// The least time of some runs, of which the first warms up.
double best_seconds(int runs, const std::function<void()>& work) {
  double best = kInfinity;
  for (int run = 0; run < runs; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(
        best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

void write_laplacian(const Path& scenario_path, const Path& folder) {
  const Scenario scenario = load_scenario({}, scenario_path, {});
  Log log({}, Log::Level::silent);
  const Inputs inputs = load_inputs({}, scenario, log);
  const auto [op, scale] = laplacian_of(inputs.graph, scenario.graph.laplacian);
  const SparseMatrix& weights = *op.weights;
  std::vector<double> starts{0};
  std::vector<double> columns;
  std::vector<double> values;
  for (Index i = 0; i < op.owned(); ++i) {
    columns.push_back(static_cast<double>(i));
    values.push_back(scale * op.diagonal[i]);
    for (Index e = weights.starts[i]; e < weights.starts[i + 1]; ++e) {
      columns.push_back(weights.columns[e]);
      values.push_back(-scale * op.unit * weights.values[e]);
    }
    starts.push_back(static_cast<double>(values.size()));
  }
  const auto write = [&](const char* name, const std::vector<double>& numbers) {
    SharedFile file({}, folder / name, folder / name);
    write_npy(file, count_of(numbers), -1, numbers);
  };
  write("starts.npy", starts);
  write("columns.npy", columns);
  write("values.npy", values);
}

void time_row_sums(const Path& path, Index rows, Index columns) {
  const RowMatrix matrix = read_npy(path, rows, columns);
  Vector sums;
  const double seconds = best_seconds(2, [&] { sums = absolute_row_sums({}, matrix); });
  fmt::print("{} {}\n", seconds, sums.sum());
}

template <class T>
Block<T> filled_block(Index rows, Index width) {
  Block<T> block(rows, width);
  for (Index i = 0; i < rows * width; ++i) block.view().data[i] = static_cast<T>(probe_value(i, 0));
  return block;
}

template <class T>
void time_dense_kernels(const char* precision, Index rows, double peak) {
  constexpr Index kWidth = 64;
  auto x = filled_block<T>(rows, kWidth);
  auto y = filled_block<T>(rows, kWidth);
  const auto small = filled_block<T>(kWidth, kWidth);
  const auto report = [&](const char* name, const std::function<void(Index, Index)>& tile) {
    const double rate = 2e-9 * static_cast<double>(rows * kWidth * kWidth) /
                        best_seconds(4, [&] { for_each_tile(rows, tile); });
    fmt::print("{:<34}{:7.1f} GFLOP/s {:4.0f}% of peak\n", fmt::format("{}, {}", name, precision),
               rate, 100 * rate / peak);
  };
  report("tall product", [&](Index begin, Index end) {
    kernels::in<T>().multiply(end - begin, x.view().from_row(begin), small.view(),
                              y.view().from_row(begin), false);
  });
  GramSum sum(kWidth, kWidth);
  report("Gram matrix", [&](Index begin, Index end) {
    sum.add<T>(end - begin, x.view().from_row(begin), y.view().from_row(begin));
  });
}

void time_kernels() {
  constexpr Index kRows = 1'000'000;
  constexpr Index kRounds = 50'000'000;
  double operations = 0;
  const double peak =
      1e-9 / best_seconds(4, [&] { operations = kernels::chosen().spin(kRounds); }) * operations;
  auto x = filled_block<float>(kRows, 64);
  auto y = filled_block<float>(kRows, 64);
  constexpr double kBlockBytes = kRows * 64 * sizeof(float);
  const double bandwidth = 2e-9 * kBlockBytes / best_seconds(4, [&] {
                             std::copy_n(x.view().data, kRows * 64, y.view().data);
                           });
  fmt::print("one core, {}: peak {:.1f} GFLOP/s in double precision; copying moves {:.1f} GB/s\n",
             kernels::chosen().instruction_set, peak, bandwidth);
  time_dense_kernels<double>("double", kRows, peak);
  time_dense_kernels<float>("single", kRows, 2 * peak);

  constexpr Index kRingRows = 20'000;
  const RowMatrix rows = RowMatrix::NullaryExpr(
      kRingRows, 50, [](Index i, Index j) { return probe_value(scramble(i), j); });
  const double ring =
      1e-9 * kRingRows * kRingRows * 50 / best_seconds(3, [&] { absolute_row_sums({}, rows); });
  fmt::print("{:<34}{:7.1f} GFLOP/s {:4.0f}% of peak\n", "row sums, double", ring,
             100 * ring / peak);

  const Graph graph = connect_points(
      partition_along_curve(generate_points({}, Pattern::uniform, kRows, 2, 1)), {10, 0}, {});
  const SparseMatrix& matrix = graph.weights;
  const std::vector<float> diagonal(kRows, 1);
  const std::vector<float> values(matrix.values.begin(), matrix.values.end());
  const double bytes = 2 * kBlockBytes + 8 * static_cast<double>(values.size() + kRows);
  const double sparse = 1e-9 * bytes / best_seconds(4, [&] {
                          auto step = product_step(matrix, values.data(), x.view());
                          step.diagonal = diagonal.data();
                          run_step(matrix, step, x.view(), y.view());
                        });
  fmt::print("{:<34}{:7.1f} GB/s    {:4.0f}% of copying\n", "sparse product, single", sparse,
             100 * sparse / bandwidth);
}

}  // namespace
}  // namespace vantage

int main(int argc, char** argv) {
  vantage::reuse_freed_memory();
  try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() == 3 && words[0] == "laplacian") {
      vantage::write_laplacian(words[1], words[2]);
    } else if (words.size() == 4 && words[0] == "rowsums") {
      vantage::time_row_sums(words[1], std::stol(words[2]), std::stol(words[3]));
    } else if (words.size() == 1 && words[0] == "kernels") {
      vantage::time_kernels();
    } else {
      throw std::invalid_argument(
          "usage: vantage-probe laplacian SCENARIO DIR | rowsums FILE N K | kernels");
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
