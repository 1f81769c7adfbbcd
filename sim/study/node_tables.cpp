#include "vantage/sim/study/node_tables.hpp"

#include <cmath>

#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

namespace {

bool wants_exact(DiscMode mode, Index nodes) {
  return mode == DiscMode::exact || (mode == DiscMode::automatic && nodes <= kExactDiscLimit);
}

/// Columns of values at the partition's nodes, as rows in the order of the list.
RowMatrix listed_rows(const Inputs& inputs, const std::vector<const Vector*>& columns) {
  RowMatrix rows(inputs.nodes().owned(), count_of(columns));
  for (Index c = 0; c < rows.cols(); ++c) rows.col(c) = *columns[c];
  const auto moved = inputs.to_listed.deliver<double>(entries(rows), rows.cols());
  return RowMatrix::Map(moved.data(), inputs.list.layout().owned(), rows.cols());
}

}  // namespace

CoherenceDiscs coherence_discs(const Inputs& inputs, const Prior& prior, DiscMode mode) {
  CoherenceDiscs discs{{}, {}, wants_exact(mode, inputs.nodes().total())};
  const Vector everywhere = Vector::Ones(prior.nodes());
  const Vector weights = prior.coherence_weights();
  discs.plain = gershgorin_discs(inputs.comm(), *prior.factor, Vector::Ones(prior.width()),
                                 everywhere, discs.exact);
  discs.bayesian =
      weights.isConstant(weights[0], 0)
          ? Discs{weights[0] * discs.plain.centres, weights[0] * discs.plain.radii}
          : gershgorin_discs(inputs.comm(), *prior.factor, weights, everywhere, discs.exact);
  if (mode == DiscMode::off) {
    discs.plain.radii.setConstant(std::nan(""));
    discs.bayesian.radii.setConstant(std::nan(""));
  }
  return discs;
}

CaseDiscs CaseDiscMaker::discs_of(const CaseView& view) {
  const auto& comm = view.problem.comm;
  const Method& method = *view.result.method;
  const auto total = static_cast<double>(view.result.design.total_readings());
  const Vector shares = view.readings / std::max(total, 1.0);
  const auto last = last_.find(&method);
  if (last == last_.end() ||
      comm.any(((last->second.shares - shares).array().abs() > 1e-14 * shares.array()).any())) {
    const bool exact = wants_exact(mode_, comm.sum<Index>((shares.array() > 0).count()));
    const Vector weights =
        method.bayesian ? prior_.coherence_weights() : Vector::Ones(prior_.width());
    last_[&method] = {shares, gershgorin_discs(comm, *prior_.factor, weights, shares, exact),
                      exact};
  }
  CaseDiscs scaled = last_[&method];
  scaled.discs.centres *= total;
  scaled.discs.radii *= total;
  for (Index i = 0; i < shares.size() && method.bayesian; ++i)
    scaled.discs.centres[i] += view.problem.candidates.sites[i].noise;
  return scaled;
}

void write_nodes(OutputFolder& folder, const Inputs& inputs, const CoherenceDiscs& discs) {
  const Vector rank = Vector::Constant(inputs.nodes().owned(), inputs.comm().rank());
  const RowMatrix rows =
      listed_rows(inputs, {&discs.plain.centres, &discs.plain.radii, &discs.bayesian.centres,
                           &discs.bayesian.radii, &rank});
  const PointSet& points = inputs.list.points();
  CsvWriter csv(170 * rows.rows());
  if (inputs.comm().is_root())
    csv.raw("node,coherence,radius,bayes_coherence,bayes_radius,rank")
        .coordinate_names(points.space)
        .end_row();
  for (Index r = 0; r < rows.rows(); ++r) {
    csv.text(inputs.list.id(r))
        .number(rows(r, 0))
        .number(rows(r, 1))
        .number(rows(r, 2))
        .number(rows(r, 3))
        .whole(static_cast<Index>(rows(r, 4)));
    if (points.space != Space::none) csv.coordinates(points.space, points.coordinates[r]);
    csv.end_row();
  }
  folder.create("nodes.csv").append(csv.str());
}

SharedFile start_discs_file(OutputFolder& folder) {
  SharedFile file = folder.create("discs.csv");
  file.append_once("case,node,share,centre,radius,exact\n");
  return file;
}

void append_discs(SharedFile& file, const Inputs& inputs, Index number, const CaseDiscs& discs) {
  const RowMatrix rows =
      listed_rows(inputs, {&discs.shares, &discs.discs.centres, &discs.discs.radii});
  CsvWriter csv(90 * (rows.col(0).array() > 0).count());
  for (Index r = 0; r < rows.rows(); ++r) {
    if (rows(r, 0) <= 0) continue;
    csv.whole(number)
        .text(inputs.list.id(r))
        .number(rows(r, 0))
        .number(rows(r, 1))
        .number(rows(r, 2))
        .flag(discs.exact)
        .end_row();
  }
  file.append(csv.str());
}

void write_routes(OutputFolder& folder, const Inputs& inputs, const Network& network) {
  const auto ids = inputs.list.all_ids();
  const auto deliveries = network.deliveries();
  const Layout& layout = inputs.list.layout();
  CsvWriter csv;
  if (inputs.comm().is_root()) csv.raw("node,parent,link_delivery,delivery,reaches_sink").end_row();
  for (Index node = layout.begin(); node < layout.end(); ++node) {
    const Hop& hop = network.tree->next(node);
    csv.text(ids[node])
        .text(hop.to < 0 ? "" : ids[hop.to])
        .number(hop.to < 0 ? std::nan("") : hop.delivery);
    csv.number(deliveries[node]).flag(network.tree->reaches_sink(node)).end_row();
  }
  folder.create("routes.csv").append(csv.str());
}

}  // namespace vantage
