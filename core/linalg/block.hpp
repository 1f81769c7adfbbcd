#pragma once

#include "vantage/core/base/buffer.hpp"
#include "vantage/core/base/types.hpp"

namespace vantage {

/// Rows that dense kernels take at a time, so that their operands stay in cache.
constexpr Index kTileRows = 128;

/// Kernels work on whole cache lines: widths are rounded up to a multiple of this many values.
template <class T>
constexpr Index kLineValues = 64 / static_cast<Index>(sizeof(T));

template <class T>
constexpr Index padded_width(Index width) {
  return (width + kLineValues<T> - 1) / kLineValues<T> * kLineValues<T>;
}

/// Some columns of a row-major array.
template <class T>
struct View {
  T* data = nullptr;
  Index stride = 0;
  Index width = 0;

  T* row(Index i) const { return data + i * stride; }
  View from_row(Index i) const { return {row(i), stride, width}; }
  View from_column(Index j) const { return {data + j, stride, width - j}; }
  View first_columns(Index count) const { return {data, stride, count}; }
  operator View<const T>() const { return {data, stride, width}; }  // NOLINT: as T* to const T*
};

inline View<const double> view_of(const RowMatrix& rows) {
  return {rows.data(), rows.cols(), rows.cols()};
}

/// A block of vectors, stored with one padded row per node. It starts uninitialised.
template <class T>
class Block {
 public:
  Block() = default;
  Block(Index rows, Index width) : width_(padded_width<T>(width)), values_(rows * width_) {}
  /// A copy of a small matrix, padded with zeros.
  explicit Block(const Matrix& matrix) : Block(matrix.rows(), matrix.cols()) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      for (Index j = 0; j < width_; ++j) {
        values_[i * width_ + j] = j < matrix.cols() ? static_cast<T>(matrix(i, j)) : T{0};
      }
    }
  }

  View<T> view() { return {values_.data(), width_, width_}; }
  View<const T> view() const { return {values_.data(), width_, width_}; }
  Index width() const { return width_; }

 private:
  Index width_ = 0;
  Buffer<T> values_;
};

}  // namespace vantage
