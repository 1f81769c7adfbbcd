#include "vantage/sim/output/node_tables.hpp"

#include <cmath>

#include "vantage/core/study/case_discs.hpp"
#include "vantage/sim/output/csv_writer.hpp"
#include "vantage/sim/study/network_figures.hpp"

namespace vantage {

namespace {

/// Columns of values at the partition's nodes, as rows in the order of the list.
RowMatrix listed_rows(const Inputs& inputs, const std::vector<const Vector*>& columns) {
  RowMatrix rows(inputs.nodes().owned(), count_of(columns));
  for (Index c = 0; c < rows.cols(); ++c) rows.col(c) = *columns[c];
  const auto moved = inputs.to_listed.deliver<double>(entries(rows), rows.cols());
  return RowMatrix::Map(moved.data(), inputs.list.layout().owned(), rows.cols());
}

void append_discs(SharedFile& file, const Inputs& inputs, Index number, const CaseDiscs& discs) {
  const RowMatrix rows =
      listed_rows(inputs, {&discs.design_weights, &discs.discs.centres, &discs.discs.radii});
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

}  // namespace

void write_nodes(FileSink& folder, const Inputs& inputs, const CoherenceDiscs& discs) {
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

void write_discs(CaseTables& tables, const Inputs& inputs, const std::vector<CaseResult>& cases) {
  SharedFile& file = tables.open("discs.csv", "case,node,share,centre,radius,exact\n");
  for (const CaseResult& result : cases)
    append_discs(file, inputs, result.number,
                 case_discs(result, node_noise(inputs.nodes(), inputs.attributes, result.noise)));
}

void write_alignment(CaseTables& tables, const Inputs& inputs,
                     const std::vector<CaseResult>& cases) {
  for (const CaseResult& result : cases) {
    const auto& discs = result.findings.discs;
    if (!discs) continue;
    const RowMatrix rows = listed_rows(
        inputs, {&discs->centres, &discs->radii, &discs->scales, &discs->aligned_radii});
    CsvWriter csv(100 * rows.rows());
    for (Index r = 0; r < rows.rows(); ++r) {
      csv.whole(result.number).text(inputs.list.id(r));
      for (const double value : rows.row(r)) csv.number(value);
      csv.end_row();
    }
    tables.open("alignment.csv", "case,node,centre,radius,scale,aligned_radius\n")
        .append(csv.str());
  }
}

void write_motes(CaseTables& tables, const Inputs& inputs, const std::vector<CaseResult>& cases) {
  SharedFile& file = tables.open(
      "motes.csv",
      "case,node,load,joules_per_round,death_round,attempts,lost,died,died_by_battery\n");
  const Layout& layout = inputs.list.layout();
  for (const CaseResult& result : cases) {
    CsvWriter csv(48 * layout.owned());
    for (Index r = 0; r < layout.owned(); ++r) {
      const MoteFigures mote =
          mote_figures(inputs.network.value(), result.network.value().totals, layout.begin() + r);
      csv.whole(result.number)
          .text(inputs.list.id(r))
          .number(mote.load)
          .number(mote.joules)
          .number(mote.death_round);
      csv.number(mote.attempts)
          .number(mote.lost)
          .number(mote.died)
          .number(mote.died_by_battery)
          .end_row();
    }
    file.append(csv.str());
  }
}

void write_routes(FileSink& folder, const Inputs& inputs, const Network& network) {
  const RoutingTree& tree = network.tree();
  const Layout& layout = inputs.list.layout();
  std::vector<Index> parents;
  for (Index node = layout.begin(); node < layout.end(); ++node)
    parents.push_back(tree.next(node).to < 0 ? node : tree.next(node).to);
  const auto ids = inputs.list.ids_at(parents);
  const auto deliveries = network.deliveries();
  CsvWriter csv;
  if (inputs.comm().is_root()) csv.raw("node,parent,link_delivery,delivery,reaches_sink").end_row();
  for (Index r = 0; r < layout.owned(); ++r) {
    const Index node = layout.begin() + r;
    const Hop& hop = tree.next(node);
    csv.text(inputs.list.id(r))
        .text(hop.to < 0 ? "" : ids[r])
        .number(hop.to < 0 ? std::nullopt : std::optional(hop.delivery));
    csv.number(deliveries[node]).flag(tree.reaches_sink(node)).end_row();
  }
  folder.create("routes.csv").append(csv.str());
}

}  // namespace vantage
