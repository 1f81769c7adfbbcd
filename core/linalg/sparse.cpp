#include "vantage/core/linalg/sparse.hpp"

#include <algorithm>
#include <numeric>

#include "vantage/core/linalg/tall.hpp"

namespace vantage {

namespace {

struct Entry {
  Index row;
  Index column;
  double value;
};

/// The rows of `right` that the ghosts of `left` stand for, in the order of the ghosts.
std::vector<Entry> ghost_rows(const SparseMatrix& left, const SparseMatrix& right) {
  std::vector<std::vector<Entry>> parcels(left.comm().size());
  for (const auto& reader : left.halo.readers()) {
    for (const Local i : reader.entries) {
      for (Index e = right.starts[i]; e < right.starts[i + 1]; ++e) {
        parcels[reader.rank].push_back(
            {right.rows.begin() + i, right.halo.global(right.columns[e]), right.values[e]});
      }
    }
  }
  std::vector<Entry> rows;
  for (const auto& parcel : left.comm().exchange(std::move(parcels))) {
    rows.insert(rows.end(), parcel.begin(), parcel.end());
  }
  return rows;
}

}  // namespace

SparseBuilder::SparseBuilder(Layout rows, Layout columns, Index expected_entries)
    : columns_(std::move(columns)), first_column_(columns_.begin()), end_column_(columns_.end()) {
  matrix_.rows = std::move(rows);
  matrix_.starts.reserve(matrix_.rows.owned() + 1);
  matrix_.columns.reserve(expected_entries);
  matrix_.values.reserve(expected_entries);
}

SparseMatrix SparseBuilder::finish() {
  if (matrix_.values.capacity() > matrix_.values.size() * 5 / 4) {
    matrix_.columns.shrink_to_fit();
    matrix_.values.shrink_to_fit();
  }
  std::ranges::sort(remote_);
  std::vector<Index> ghosts;
  for (const auto& [column, entry] : remote_) {
    if (ghosts.empty() || ghosts.back() != column) ghosts.push_back(column);
    matrix_.columns[entry] = static_cast<Local>(columns_.owned() + count_of(ghosts) - 1);
  }
  matrix_.halo = Halo(columns_, std::move(ghosts));
  const Index owned = columns_.owned();
  for_each_tile(matrix_.rows.owned(), [&](Index begin, Index end) {
    const auto first = matrix_.columns.begin();
    matrix_.tile_reads_ghosts.push_back(static_cast<char>(
        !remote_.empty() && std::any_of(first + matrix_.starts[begin], first + matrix_.starts[end],
                                        [owned](Local j) { return j >= owned; })));
  });
  matrix_.fresh = FreshColumns(matrix_.starts, matrix_.columns, matrix_.halo.extent());
  return std::move(matrix_);
}

SparseMatrix transposed(const SparseMatrix& matrix) {
  const Layout& rows = matrix.halo.layout();
  const Index owned = rows.owned();
  const int me = rows.comm().rank();
  const auto for_each_entry = [&](const auto& visit) {
    for (Index i = 0; i < matrix.rows.owned(); ++i) {
      for (Index e = matrix.starts[i]; e < matrix.starts[i + 1]; ++e) {
        visit(matrix.columns[e], matrix.rows.begin() + i, matrix.values[e]);
      }
    }
  };
  std::vector<std::vector<Entry>> parcels(rows.comm().size());
  std::vector<Index> next(owned + 1, 0);
  for_each_entry([&](Local j, Index i, double value) {
    if (j < owned) {
      ++next[j + 1];
    } else {
      const Index row = matrix.halo.global(j);
      parcels[rows.owner(row)].push_back({row, i, value});
    }
  });
  parcels = rows.comm().exchange(std::move(parcels));
  for (const auto& parcel : parcels) {
    for (const auto& entry : parcel) ++next[entry.row - rows.begin() + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());

  // Filling in rank order leaves each row in ascending column order.
  Buffer<Entry> sorted(next.back());
  for (int r = 0; r < rows.comm().size(); ++r) {
    for (const auto& entry : parcels[r]) sorted[next[entry.row - rows.begin()]++] = entry;
    if (r != me) continue;
    for_each_entry([&](Local j, Index i, double value) {
      if (j < owned) sorted[next[j]++] = {0, i, value};
    });
  }
  SparseBuilder builder(rows, matrix.rows, count_of(sorted));
  for (Index i = 0, e = 0; i < owned; ++i) {
    for (; e < next[i]; ++e) builder.add(sorted[e].column, sorted[e].value);
    builder.end_row();
  }
  return builder.finish();
}

SparseMatrix sparse_product(const SparseMatrix& left, const SparseMatrix& right, double factor,
                            std::span<const double> diagonal) {
  // Number every column that can occur: those that `right` knows, then those of the fetched rows.
  const Layout& columns = right.halo.layout();
  auto fetched = ghost_rows(left, right);
  std::vector<Index> further;
  const auto& known = right.halo.ghosts();
  for (const auto& entry : fetched) {
    if (!columns.owns(entry.column) && !std::ranges::binary_search(known, entry.column)) {
      further.push_back(entry.column);
    }
  }
  std::ranges::sort(further);
  further.erase(std::unique(further.begin(), further.end()), further.end());
  const Index extent = right.halo.extent();
  std::vector<Index> fetched_starts(left.halo.ghosts().size() + 1, 0);
  for (auto& entry : fetched) {
    const auto& ghosts = left.halo.ghosts();
    ++fetched_starts[std::ranges::lower_bound(ghosts, entry.row) - ghosts.begin() + 1];
    const auto ghost = std::ranges::lower_bound(known, entry.column);
    if (columns.owns(entry.column)) {
      entry.column -= columns.begin();
    } else if (ghost != known.end() && *ghost == entry.column) {
      entry.column = columns.owned() + (ghost - known.begin());
    } else {
      entry.column = extent + (std::ranges::lower_bound(further, entry.column) - further.begin());
    }
  }
  std::partial_sum(fetched_starts.begin(), fetched_starts.end(), fetched_starts.begin());

  const Index width = extent + count_of(further);
  std::vector<double> sums(width, 0.0);
  std::vector<Local> last_row(width, -1);
  std::vector<Local> touched(width + 1);
  const Index inner = right.rows.owned();
  SparseBuilder builder(left.rows, columns, count_of(left.values));
  for (Local i = 0; i < left.rows.owned(); ++i) {
    Index count = 0;
    const auto add = [&](Index column, double value) {
      touched[count] = static_cast<Local>(column);
      count += static_cast<Index>(last_row[column] != i);
      last_row[column] = i;
      sums[column] += value;
    };
    const auto add_own_row = [&](Local k, double weight) {
      const Index stop = right.starts[k + 1];
      for (Index f = right.starts[k]; f < stop; ++f)
        add(right.columns[f], weight * right.values[f]);
    };
    if (!diagonal.empty()) add_own_row(i, diagonal[i]);
    for (Index e = left.starts[i]; e < left.starts[i + 1]; ++e) {
      const Local k = left.columns[e];
      const double weight = factor * left.values[e];
      if (k < inner) {
        add_own_row(k, weight);
      } else {
        for (Index f = fetched_starts[k - inner]; f < fetched_starts[k - inner + 1]; ++f) {
          add(fetched[f].column, weight * fetched[f].value);
        }
      }
    }
    for (const Local j : std::span(touched).first(count)) {
      builder.add(j < extent ? right.halo.global(j) : further[j - extent], sums[j]);
      sums[j] = 0;
    }
    builder.end_row();
  }
  return builder.finish();
}

Matrix gather_dense(const SparseMatrix& matrix) {
  Matrix dense = Matrix::Zero(matrix.rows.total(), matrix.halo.layout().total());
  for (Index i = 0; i < matrix.rows.owned(); ++i) {
    for (Index e = matrix.starts[i]; e < matrix.starts[i + 1]; ++e) {
      dense(matrix.rows.begin() + i, matrix.halo.global(matrix.columns[e])) = matrix.values[e];
    }
  }
  matrix.comm().sum_each(entries(dense));
  return dense;
}

}  // namespace vantage
