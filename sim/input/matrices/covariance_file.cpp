#include "vantage/sim/input/matrices/covariance_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/model/covariance.hpp"
#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/tables/id_matcher.hpp"

namespace vantage {

namespace {

/// What computing a covariance in double precision may leave of error, as a fraction of an entry.
constexpr double kArithmeticError = 1e-12;

/// The most that writing an entry may have changed it by, as a fraction of it. Fewer digits than
/// six are taken to be meant.
double written_precision(const Matrix& values) {
  constexpr Index kSampled = 500;
  constexpr int kFewestDigits = 6;
  constexpr int kMaxDigits = 13;
  int digits = kFewestDigits;
  bool single = true;
  for (const Index k : even_steps(values.size(), kSampled)) {
    const double value = values.data()[k];
    single = single && std::abs(value) < std::numeric_limits<float>::max() &&
             static_cast<float>(value) == value;
    while (digits < kMaxDigits && parse_number(fmt::format("{:.{}g}", value, digits)) != value)
      ++digits;
  }
  return std::max({kArithmeticError, std::pow(10, 1 - digits) / 2,
                   single ? 4.0 * std::numeric_limits<float>::epsilon() : 0});
}

void check_variances(const SquareTable& table) {
  constexpr double kLargest = 1e100;
  const Vector variances = table.values.diagonal();
  for (Index i = 0; i < variances.size(); ++i) {
    if (variances[i] >= 0 && variances[i] <= kLargest) continue;
    throw table.error(i,
                      fmt::format("the covariance is {}: the variance of {} is {}",
                                  variances[i] < 0 ? "not positive semidefinite" : "out of range",
                                  table.name(i), variances[i]));
  }
  if (variances.maxCoeff() < 1 / kLargest)
    throw table.error(0, "no node has any variance; is this a table of distances?");
}

/// Leaves the matrix exactly symmetric.
void check_pairs(SquareTable& table, double precision) {
  Matrix& values = table.values;
  const Vector deviations = values.diagonal().cwiseSqrt();
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < i; ++j) {
      const double size =
          std::max({deviations[i] * deviations[j], std::abs(values(i, j)), std::abs(values(j, i))});
      if (std::abs(values(i, j) - values(j, i)) > 4 * precision * size) {
        throw table.error(
            i, fmt::format(
                   "the covariance is not symmetric: {} has {} with {}, which has {} with it{}",
                   table.name(i), values(i, j), table.name(j), values(j, i),
                   table.lines.empty() ? "" : fmt::format(" on line {}", table.lines[j])));
      }
      values(i, j) = values(j, i) = std::midpoint(values(i, j), values(j, i));
    }
  }
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < i; ++j) {
      if (std::abs(values(j, i)) <= (1 + 4 * precision) * deviations[i] * deviations[j]) continue;
      throw table.error(
          i,
          fmt::format("the covariance is not positive semidefinite: {} has {} with {}, more than "
                      "their variances of {} and {} allow",
                      table.name(i), values(i, j), table.name(j), values(i, i), values(j, j)));
    }
  }
}

void check_definite(const SquareTable& table, double precision, Log& log) {
  // Independent errors in the entries move an eigenvalue by about this many times one of them.
  const double spread = 4 * std::sqrt(static_cast<double>(table.values.rows()));
  if (!find_indefinite(table.values, spread * kArithmeticError)) return;
  if (const auto fault = find_indefinite(table.values, spread * precision)) {
    throw table.error(
        fault->node,
        fmt::format("the covariance is not positive semidefinite: given the {} before it, {} would "
                    "have a variance of {:.3g}; write it with more digits, or if it comes from "
                    "readings with gaps, give those as signal.history",
                    counted(fault->node, "node"), table.name(fault->node), fault->variance));
  }
  log.warn(table.source +
           ": the covariance is positive semidefinite only to the digits that it is written with; "
           "its negative eigenvalues count as 0");
}

}  // namespace

SquareTable read_covariance(const InputContext& context, const Path& path) {
  const auto& comm = context.comm;
  SquareTable table{path.string(), {}};
  comm.agree([&] {
    if (!comm.is_root()) return;
    table = read_square_table(context.alone(), path);
    const double precision = written_precision(table.values);
    check_variances(table);
    check_pairs(table, precision);
    check_definite(table, precision, context.log);
  });
  const Index size = comm.sum(table.values.rows());
  table.values.resize(size, size);
  comm.broadcast(entries(table.values));
  table.ids = comm.gather_texts(table.ids);
  table.lines = comm.gather(table.lines);
  const Vector variances = table.values.diagonal();
  context.log.note(fmt::format("{}: a covariance of {}, with variances from {:.4g} to {:.4g}",
                               table.source, counted(size, "node"), variances.minCoeff(),
                               variances.maxCoeff()));
  return table;
}

NodeList nodes_of_covariance(const InputContext& context, const SquareTable& covariance) {
  const Layout layout = Layout::even(context.comm, covariance.values.rows());
  PointSet points{layout, Space::none, {}};
  if (covariance.ids.empty()) return NodeList(std::move(points));
  std::vector ids(covariance.ids.begin() + layout.begin(), covariance.ids.begin() + layout.end());
  IdDirectory directory(context.comm);
  directory.enter(ids);
  return {std::move(points), std::move(ids), std::move(directory), std::nullopt};
}

Matrix covariance_of_nodes(const InputContext& context, const SquareTable& covariance,
                           const NodeList& list) {
  const Index size = covariance.values.rows();
  if (covariance.ids.empty()) {
    if (size != list.layout().total()) {
      throw error_in(covariance.source,
                     fmt::format("the covariance has {} and no ids, and the graph has {}",
                                 counted(size, "row"), counted(list.layout().total(), "node")));
    }
    context.log.note(covariance.source +
                     ": it has no ids, so its rows are the nodes in their order");
    return covariance.values;
  }
  const auto ids = list.all_ids();
  const IdMatcher nodes(ids);
  std::vector<Index> rows(ids.size(), -1);
  std::vector<std::string> unknown_ids;
  for (Index r = 0; r < size; ++r) {
    const Index node = nodes.match(covariance.ids[r]).index;
    if (node < 0) {
      unknown_ids.push_back(covariance.ids[r]);
    } else if (const Index other = std::exchange(rows[node], r); other >= 0) {
      throw covariance.error(r,
                             fmt::format("{} and {} both name the node {}", covariance.name(other),
                                         covariance.name(r), in_quotes(ids[node])));
    }
  }
  std::vector<std::string> missing;
  for (std::size_t node = 0; node < ids.size(); ++node) {
    if (rows[node] < 0) missing.push_back(ids[node]);
  }
  if (!missing.empty()) {
    throw error_in(
        covariance.source,
        fmt::format("the covariance lacks {} of the graph: {}{}",
                    counted(count_of(missing), "node"), listed_in_quotes(missing),
                    unknown_ids.empty() ? "" : "; it has " + listed_in_quotes(unknown_ids)));
  }
  if (!unknown_ids.empty()) {
    context.log.warn(fmt::format("{}: left out, as the graph has no such node: {}",
                                 covariance.source, listed_in_quotes(unknown_ids)));
  }
  Matrix own = covariance.values(rows, rows);
  if (!own.diagonal().any())
    throw error_in(covariance.source, "no node of the graph has any variance");
  return own;
}

}  // namespace vantage
