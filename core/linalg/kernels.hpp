#pragma once

#include <tuple>

#include "vantage/core/linalg/block.hpp"
#include "vantage/core/linalg/fresh_columns.hpp"

/// The hand-tuned loops. Each is compiled for several instruction sets, and the best that the
/// processor has is chosen at run time. An output's width, and the width of
/// the operand that shares its columns, must be a padded_width.
namespace vantage::kernels {

/// y_i = row_scale_i (product (M z)_i + offset b_i) + keep x_i, where z_j = column_scale_j x_j and
/// M = factor A + diag(diagonal - shift). A null scale is 1, and b is not read if offset is 0.
template <class T>
struct SparseStep {
  const Index* starts = nullptr;
  const Local* columns = nullptr;
  const T* values = nullptr;
  View<const T> x{};
  View<const T> b{};
  T factor = 1;
  /// Without one, M is factor A and need not be square, and `shift` and `keep` are not used.
  const T* diagonal = nullptr;
  T shift = 0;
  const T* row_scale = nullptr;
  const T* column_scale = nullptr;
  T product = 1;
  T offset = 0;
  T keep = 0;
  const FreshColumns* fresh = nullptr;  ///< to be fetched ahead
};

/// The kernels that exist for both float and double.
template <class T>
struct Precision {
  /// Computes rows begin .. end - 1 of a step into the first rows of y.
  void (*sparse_step)(const SparseStep<T>& step, Index begin, Index end, View<T> y);
  /// c = a b over `rows` rows, or c += a b.
  void (*multiply)(Index rows, View<const T> a, View<const T> b, View<T> c, bool add);
  /// sum += aᵀ b over `rows` rows. With `symmetric`, only the upper triangle is sure to change.
  void (*add_gram)(Index rows, View<const T> a, View<const T> b, View<double> sum, bool symmetric);
  /// to = from over `rows` rows, or to += from.
  void (*narrow)(Index rows, View<const double> from, View<T> to, bool add);
  void (*widen)(Index rows, View<const T> from, View<double> to, bool add);
  /// r_ij = lx_ij - values_j x_ij, and squares_j += Σ_i r_ij².
  void (*eigen_residual)(Index rows, View<const double> lx, View<const double> x,
                         const double* values, View<T> r, double* squares);
};

/// The kernels for one instruction set.
struct Table {
  const char* instruction_set;
  std::tuple<Precision<float>, Precision<double>> precisions;
  /// For all rows i of a and j of b, adds |a_i · b_j| to a_sums[i] and to b_sums[j]. Any width.
  void (*add_absolute_products)(Index a_rows, View<const double> a, double* a_sums, Index b_rows,
                                View<const double> b, double* b_sums);
  /// out_i = a_i · x over `rows` rows. Any width.
  void (*dot_rows)(Index rows, View<const double> a, const double* x, double* out);
  /// The same for two vectors, and for four.
  void (*dot_rows_twice)(Index rows, View<const double> a, std::array<const double*, 2> x,
                         std::array<double*, 2> out);
  void (*dot_rows_four_times)(Index rows, View<const double> a, std::array<const double*, 4> x,
                              std::array<double*, 4> out);
  /// y₀ += a x₀ and y₁ += b x₀ + a x₁, over `count` values.
  void (*add_triangular)(Index count, double a, double b, std::array<const double*, 2> x,
                         std::array<double*, 2> y);
  /// Where a_i - b_i is not NaN, adds 1 to counts_i and its square to squares_i.
  void (*add_differences)(Index count, const double* a, const double* b, double* counts,
                          double* squares);
  /// Runs independent multiply-adds in registers and returns how many operations that was. Its
  /// speed is the peak that the other kernels are measured against.
  double (*spin)(Index rounds);
};

const Table& chosen();
/// One for each instruction set that was compiled and that the processor has.
std::vector<const Table*> all_supported();

template <class T>
const Precision<T>& in() {
  return std::get<Precision<T>>(chosen().precisions);
}

}  // namespace vantage::kernels
