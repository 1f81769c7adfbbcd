#include "vantage/core/linalg/kernels.hpp"

#include <algorithm>
#include <type_traits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vantage/core/linalg/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vantage::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::CappedTag<T, kLineValues<T>>;
template <class T>
using Vec = hn::Vec<Tag<T>>;
template <class T>
constexpr Index kLanes = static_cast<Index>(hn::MaxLanes(Tag<T>()));

/// Vectors across one register tile: AVX-512 has 32 registers, the other sets 16.
constexpr int kTileVectors = kLanes<double> == 8 ? 4 : 2;
constexpr int kTileHeight = 6;

#define VANTAGE_UNROLL _Pragma("GCC unroll 12")

template <class T, int Vectors>
HWY_INLINE void fetch_ahead(const T* values) {
  VANTAGE_UNROLL for (Index at = 0; at < Vectors * kLanes<T>; at += kLineValues<T>)
      __builtin_prefetch(values + at, 0, 2);
}

template <class T, int Vectors, bool ScalesColumns>
HWY_NOINLINE void sparse_strip(const SparseStep<T>& step, Index begin, Index end, View<T> y,
                               Index first) {
  constexpr Index kRowsAhead = 16;
  const Tag<T> d;
  const SparseStep<T> s = step;  // a copy, which the stores below cannot alias
  const T* const x = s.x.data + first;
  const auto fresh = s.fresh ? s.fresh->of_tile(begin / kTileRows + 1) : std::span<const Local>();
  for (Index i = begin, fetched = 0; i < end; ++i) {
    for (; fetched * kTileRows < (i - begin + 1) * count_of(fresh) && fetched < count_of(fresh);
         ++fetched)
      fetch_ahead<T, Vectors>(x + fresh[fetched] * s.x.stride);
    if (s.offset != 0) fetch_ahead<T, Vectors>(s.b.row(i + kRowsAhead) + first);
    fetch_ahead<T, Vectors>(y.row(i - begin + kRowsAhead) + first);

    Vec<T> sum[Vectors];
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) sum[v] = hn::Zero(d);
    for (Index e = s.starts[i], stop = s.starts[i + 1]; e < stop; ++e) {
      const Index j = s.columns[e];
      const auto a = hn::Set(d, ScalesColumns ? s.values[e] * s.column_scale[j] : s.values[e]);
      const T* const xj = x + j * s.x.stride;
      VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
        sum[v] = hn::MulAdd(a, hn::LoadU(d, xj + v * kLanes<T>), sum[v]);
      }
    }

    const T scale = s.row_scale ? s.row_scale[i] : T{1};
    const auto of_sum = hn::Set(d, scale * s.product * s.factor);
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) sum[v] = hn::Mul(sum[v], of_sum);
    const auto add = [&](T weight, const T* row) HWY_ATTR {
      VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
        sum[v] = hn::MulAdd(hn::Set(d, weight), hn::LoadU(d, row + v * kLanes<T>), sum[v]);
      }
    };
    if (s.diagonal) {
      const T own = (s.diagonal[i] - s.shift) * (ScalesColumns ? s.column_scale[i] : T{1});
      add(scale * s.product * own + s.keep, x + i * s.x.stride);
    }
    if (s.offset != 0) add(scale * s.offset, s.b.row(i) + first);
    T* const out = y.row(i - begin) + first;
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) hn::StoreU(sum[v], d, out + v * kLanes<T>);
  }
}

template <class T, bool ScalesColumns>
void sparse_strips(const SparseStep<T>& step, Index begin, Index end, View<T> y) {
  for (Index first = 0; first < y.width;) {
    const Index left = (y.width - first) / kLanes<T>;
    const Index vectors = left >= 8 ? 8 : std::min<Index>(left, 4);
    if (vectors == 8) sparse_strip<T, 8, ScalesColumns>(step, begin, end, y, first);
    if (vectors == 4) sparse_strip<T, 4, ScalesColumns>(step, begin, end, y, first);
    if (vectors == 3) sparse_strip<T, 3, ScalesColumns>(step, begin, end, y, first);
    if (vectors == 2) sparse_strip<T, 2, ScalesColumns>(step, begin, end, y, first);
    if (vectors == 1) sparse_strip<T, 1, ScalesColumns>(step, begin, end, y, first);
    first += vectors * kLanes<T>;
  }
}

template <class T>
void sparse_step(const SparseStep<T>& step, Index begin, Index end, View<T> y) {
  (step.column_scale ? sparse_strips<T, true> : sparse_strips<T, false>)(step, begin, end, y);
}

/// The product Σ_k a(i, k) b(k, j), where a(i, k) is a[i * across + k * along].
template <class T>
struct Product {
  const T* a;
  Index across;
  Index along;
  View<const T> b;
  Index depth;
};

/// Computes the tile of a product at (i, j) in registers, and hands each vector to `use`.
template <class T, int Rows, int Vectors, class Use>
HWY_INLINE void product_tile(const Product<T>& p, Index i, Index j, const Use& use) {
  const Tag<T> d;
  Vec<T> sum[Rows][Vectors];
  VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) sum[r][v] = hn::Zero(d);
  }
  const T* a = p.a + i * p.across;
  const T* b = p.b.data + j;
  // The same part of a, one tile of rows on, is fetched while this one is multiplied.
  const T* ahead = a + kTileRows * std::max(p.across, p.along);
  const Index pace = p.along == 1 ? Rows : p.along;
  for (Index k = 0; k < p.depth; ++k, a += p.along, b += p.b.stride, ahead += pace) {
    __builtin_prefetch(ahead, 0, 2);
    Vec<T> right[Vectors];
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) right[v] = hn::LoadU(d, b + v * kLanes<T>);
    VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
      const auto left = hn::Set(d, a[r * p.across]);
      VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
        sum[r][v] = hn::MulAdd(left, right[v], sum[r][v]);
      }
    }
  }
  use(sum, i, j);
}

template <class T>
struct StoreTile {
  View<T> c;
  bool add;

  template <int Rows, int Vectors>
  HWY_INLINE void operator()(const Vec<T> (&tile)[Rows][Vectors], Index i, Index j) const {
    const Tag<T> d;
    VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
      VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
        T* out = c.row(i + r) + j + v * kLanes<T>;
        hn::StoreU(add ? hn::Add(tile[r][v], hn::LoadU(d, out)) : tile[r][v], d, out);
      }
    }
  }
};

template <class T, int Vectors, class Use>
HWY_NOINLINE void product_strip(const Product<T> p, Index i, Index end, Index j, const Use use) {
  for (; i + kTileHeight <= end && end - i != 8; i += kTileHeight) {
    product_tile<T, kTileHeight, Vectors>(p, i, j, use);
  }
  for (; i + 4 <= end; i += 4) product_tile<T, 4, Vectors>(p, i, j, use);
  for (; i < end; ++i) product_tile<T, 1, Vectors>(p, i, j, use);
}

/// Rows i .. end - 1 of a product, from column j on.
template <class T>
void product_rows(const Product<T>& p, Index i, Index end, Index j, const StoreTile<T>& store) {
  while (j < p.b.width) {
    const Index vectors = std::min<Index>((p.b.width - j) / kLanes<T>, kTileVectors);
    if (vectors == 4) product_strip<T, 4>(p, i, end, j, store);
    if (vectors == 3) product_strip<T, 3>(p, i, end, j, store);
    if (vectors == 2) product_strip<T, 2>(p, i, end, j, store);
    if (vectors == 1) product_strip<T, 1>(p, i, end, j, store);
    j += vectors * kLanes<T>;
  }
}

template <class T>
void multiply(Index rows, View<const T> a, View<const T> b, View<T> c, bool add) {
  product_rows<T>({a.data, a.stride, 1, b, a.width}, 0, rows, 0, {c, add});
}

template <class From, class To>
void convert(Index rows, View<const From> from, View<To> to, bool add) {
  constexpr Index kStep = kLineValues<double>;
  for (Index i = 0; i < rows; ++i) {
    const From* HWY_RESTRICT in = from.row(i);
    To* HWY_RESTRICT out = to.row(i);
    const Index width = from.width / kStep * kStep;
    if (add) {
      for (Index j = 0; j < width; ++j) out[j] += static_cast<To>(in[j]);
    } else {
      for (Index j = 0; j < width; ++j) out[j] = static_cast<To>(in[j]);
    }
  }
}

template <class T>
void add_gram(Index rows, View<const T> a, View<const T> b, View<double> sum, bool symmetric) {
  // Each tile is summed in T and then added in double precision, so errors do not grow with N.
  static thread_local Buffer<T> scratch;
  const Index height = symmetric ? kLineValues<float> : a.width;
  scratch.resize(std::max<std::size_t>(scratch.size(), a.width * b.width));
  const View<T> tile{scratch.data(), b.width, b.width};
  for (Index i = 0; i < a.width; i += height) {
    const Index end = std::min(a.width, i + height);
    product_rows<T>({a.data, 1, a.stride, b, rows}, i, end, i, {tile, false});
    convert<T, double>(end - i, tile.from_row(i).from_column(i), sum.from_row(i).from_column(i),
                       true);
  }
}

template <class T>
void eigen_residual(Index rows, View<const double> lx, View<const double> x,
                    const double* HWY_RESTRICT values, View<T> r, double* HWY_RESTRICT squares) {
  for (Index i = 0; i < rows; ++i) {
    const double* HWY_RESTRICT image = lx.row(i);
    const double* HWY_RESTRICT vector = x.row(i);
    T* HWY_RESTRICT out = r.row(i);
    for (Index j = 0; j < x.width; ++j) {
      const double difference = image[j] - values[j] * vector[j];
      squares[j] += difference * difference;
      out[j] = static_cast<T>(difference);
    }
  }
}

/// Adds a tile's absolute values to one vector of partial sums per row, and to the column sums.
struct SumAbsolute {
  double* row_partials;
  double* column_sums;

  template <int Rows, int Vectors>
  HWY_INLINE void operator()(const Vec<double> (&tile)[Rows][Vectors], Index i, Index j) const {
    const Tag<double> d;
    Vec<double> down[Vectors];
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
      down[v] = hn::LoadU(d, column_sums + j + v * kLanes<double>);
    }
    VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
      double* partial = row_partials + (i + r) * kLanes<double>;
      auto across = hn::LoadU(d, partial);
      VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
        const auto size = hn::Abs(tile[r][v]);
        across = hn::Add(across, size);
        down[v] = hn::Add(down[v], size);
      }
      hn::StoreU(across, d, partial);
    }
    VANTAGE_UNROLL for (int v = 0; v < Vectors; ++v) {
      hn::StoreU(down[v], d, column_sums + j + v * kLanes<double>);
    }
  }
};

void add_absolute_products(Index a_rows, View<const double> a, double* a_sums, Index b_rows,
                           View<const double> b, double* b_sums) {
  constexpr Index kPanel = kTileVectors * kLanes<double>;
  constexpr Index kChunk = 1200;  // rows of a that stay in the second-level cache
  Buffer<double> panel(a.width * kPanel);
  Buffer<double> partials(kChunk * kLanes<double>);
  for (Index first = 0; first < a_rows; first += kChunk) {
    const Index rows = std::min(kChunk, a_rows - first);
    std::fill(partials.begin(), partials.end(), 0.0);
    for (Index j = 0; j < b_rows; j += kPanel) {
      const Index count = std::min(kPanel, b_rows - j);
      if (count < kPanel) std::fill(panel.begin(), panel.end(), 0.0);
      for (Index c = 0; c < count; ++c) {
        for (Index k = 0; k < a.width; ++k) panel[k * kPanel + c] = b.row(j + c)[k];
      }
      double sums[kPanel] = {};
      const Product<double> p{a.row(first), a.stride, 1, {panel.data(), kPanel, kPanel}, a.width};
      product_strip<double, kTileVectors>(p, 0, rows, 0, SumAbsolute{partials.data(), sums});
      for (Index c = 0; c < count; ++c) b_sums[j + c] += sums[c];
    }
    for (Index i = 0; i < rows * kLanes<double>; ++i) {
      a_sums[first + i / kLanes<double>] += partials[i];
    }
  }
}

/// The products of `Rows` rows from row i on with `Count` vectors. Several at once hide the latency
/// of each one's chain of sums, whose order is the same however many there are.
template <int Rows, std::size_t Count>
HWY_INLINE void dot_tile(View<const double> a, Index i, std::array<const double*, Count> x,
                         std::array<double*, Count> out) {
  const Tag<double> d;
  const Index whole = a.width / kLanes<double> * kLanes<double>;
  Vec<double> sums[Rows][Count];
  VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
    VANTAGE_UNROLL for (std::size_t c = 0; c < Count; ++c) sums[r][c] = hn::Zero(d);
  }
  for (Index k = 0; k < whole; k += kLanes<double>) {
    VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
      const auto values = hn::LoadU(d, a.row(i + r) + k);
      VANTAGE_UNROLL for (std::size_t c = 0; c < Count; ++c) sums[r][c] =
          hn::MulAdd(values, hn::LoadU(d, x[c] + k), sums[r][c]);
    }
  }
  VANTAGE_UNROLL for (int r = 0; r < Rows; ++r) {
    VANTAGE_UNROLL for (std::size_t c = 0; c < Count; ++c) {
      double total = hn::GetLane(hn::SumOfLanes(d, sums[r][c]));
      for (Index k = whole; k < a.width; ++k) total += a.row(i + r)[k] * x[c][k];
      out[c][i + r] = total;
    }
  }
}

template <std::size_t Count>
void dot_rows_with(Index rows, View<const double> a, std::array<const double*, Count> x,
                   std::array<double*, Count> out) {
  Index i = 0;
  for (; i + 4 <= rows; i += 4) dot_tile<4>(a, i, x, out);
  for (; i < rows; ++i) dot_tile<1>(a, i, x, out);
}

void dot_rows(Index rows, View<const double> a, const double* x, double* out) {
  dot_rows_with<1>(rows, a, {x}, {out});
}

void add_triangular(Index count, double a, double b, std::array<const double*, 2> x,
                    std::array<double*, 2> y) {
  const auto add = [=](auto d, Index at) HWY_ATTR {
    const auto first = hn::LoadU(d, x[0] + at);
    const auto second = hn::MulAdd(hn::Set(d, b), first, hn::LoadU(d, y[1] + at));
    hn::StoreU(hn::MulAdd(hn::Set(d, a), first, hn::LoadU(d, y[0] + at)), d, y[0] + at);
    hn::StoreU(hn::MulAdd(hn::Set(d, a), hn::LoadU(d, x[1] + at), second), d, y[1] + at);
  };
  Index at = 0;
  for (; at + kLanes<double> <= count; at += kLanes<double>) add(Tag<double>(), at);
  for (; at < count; ++at) add(hn::CappedTag<double, 1>(), at);
}

void add_differences(Index count, const double* a, const double* b, double* counts,
                     double* squares) {
  const auto add = [=](auto d, Index at) HWY_ATTR {
    const auto difference = hn::Sub(hn::LoadU(d, a + at), hn::LoadU(d, b + at));
    const auto absent = hn::IsNaN(difference);
    const auto known = hn::IfThenZeroElse(absent, difference);
    hn::StoreU(hn::Add(hn::LoadU(d, counts + at), hn::IfThenZeroElse(absent, hn::Set(d, 1))), d,
               counts + at);
    hn::StoreU(hn::MulAdd(known, known, hn::LoadU(d, squares + at)), d, squares + at);
  };
  Index at = 0;
  for (; at + kLanes<double> <= count; at += kLanes<double>) add(Tag<double>(), at);
  for (; at < count; ++at) add(hn::CappedTag<double, 1>(), at);
}

double spin(Index rounds) {
  constexpr int kChains = 12;
  const Tag<double> d;
  const auto half = hn::Set(d, 0.5);
  Vec<double> chains[kChains];
  for (int c = 0; c < kChains; ++c) chains[c] = hn::Set(d, c + 2);
  for (Index round = 0; round < rounds; ++round) {
    VANTAGE_UNROLL for (auto& chain : chains) chain = hn::MulAdd(chain, half, half);
  }
  double lanes = 0;  // every lane tends to 1
  for (const auto& chain : chains) lanes += hn::GetLane(hn::SumOfLanes(d, chain));
  return 2 * lanes * static_cast<double>(rounds);
}

#undef VANTAGE_UNROLL

template <class T>
constexpr Precision<T> kPrecision{sparse_step<T>,     multiply<T>,        add_gram<T>,
                                  convert<double, T>, convert<T, double>, eigen_residual<T>};

const Table* table() {
  static const Table kTable{hwy::TargetName(HWY_TARGET),
                            {kPrecision<float>, kPrecision<double>},
                            add_absolute_products,
                            dot_rows,
                            dot_rows_with<2>,
                            dot_rows_with<4>,
                            add_triangular,
                            add_differences,
                            spin};
  return &kTable;
}

}  // namespace vantage::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vantage::kernels {

HWY_EXPORT(table);

const Table& chosen() {
  static const Table* const kChosen = HWY_DYNAMIC_DISPATCH(table)();
  return *kChosen;
}

std::vector<const Table*> all_supported() {
  std::vector<const Table*> tables;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::GetChosenTarget().Update(target);
    tables.push_back(HWY_DYNAMIC_DISPATCH(table)());
  }
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
  return tables;
}

}  // namespace vantage::kernels
#endif
