#include "vantage/sim/output/node_tables.hpp"

#include <cmath>

#include "vantage/sim/output/csv_writer.hpp"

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

}  // namespace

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

void write_discs(OutputFolder& folder, const Inputs& inputs, const std::vector<CaseResult>& cases) {
  SharedFile file = folder.create("discs.csv");
  file.append_once("case,node,share,centre,radius,exact\n");
  for (const CaseResult& result : cases)
    append_discs(file, inputs, result.number, case_discs(inputs, result));
}

void write_alignment(OutputFolder& folder, const Inputs& inputs,
                     const std::vector<CaseResult>& cases) {
  std::optional<SharedFile> file;
  for (const CaseResult& result : cases) {
    const auto& discs = result.findings.discs;
    if (!discs) continue;
    if (!file)
      file.emplace(folder.create("alignment.csv"))
          .append_once("case,node,centre,radius,scale,aligned_radius\n");
    const RowMatrix rows = listed_rows(
        inputs, {&discs->centres, &discs->radii, &discs->scales, &discs->aligned_radii});
    CsvWriter csv(100 * rows.rows());
    for (Index r = 0; r < rows.rows(); ++r) {
      csv.whole(result.number).text(inputs.list.id(r));
      for (const double value : rows.row(r)) csv.number(value);
      csv.end_row();
    }
    file->append(csv.str());
  }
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
        .number(hop.to < 0 ? std::nullopt : std::optional(hop.delivery));
    csv.number(deliveries[node]).flag(network.tree->reaches_sink(node)).end_row();
  }
  folder.create("routes.csv").append(csv.str());
}

}  // namespace vantage
