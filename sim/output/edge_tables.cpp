#include "vantage/sim/output/edge_tables.hpp"

#include <algorithm>

#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

namespace {

/// Any rank may hold any of the pairs.
void write_pairs(SharedFile file, const NodeList& list, std::string_view header,
                 const std::vector<Edge>& pairs) {
  const Layout& layout = list.layout();
  std::vector<std::vector<Edge>> parcels(layout.comm().size());
  for (const Edge& pair : pairs) parcels[layout.owner(pair.from)].push_back(pair);
  std::vector<Edge> own;
  for (const auto& parcel : layout.comm().exchange(std::move(parcels)))
    own.insert(own.end(), parcel.begin(), parcel.end());
  std::ranges::sort(own, {}, [](const Edge& pair) { return std::pair(pair.from, pair.to); });
  std::vector<Index> ends(own.size());
  std::ranges::transform(own, ends.begin(), &Edge::to);
  const auto ids = list.ids_at(ends);
  CsvWriter csv(40 * count_of(own));
  if (layout.comm().is_root()) csv.raw(header).end_row();
  for (std::size_t k = 0; k < own.size(); ++k)
    csv.text(list.id(own[k].from - layout.begin())).text(ids[k]).number(own[k].weight).end_row();
  file.append(csv.str());
}

}  // namespace

void write_edges(FileSink& folder, const Inputs& inputs) {
  write_pairs(folder.create("edges.csv"), inputs.list, "from,to,weight", own_edges(inputs.graph));
  if (!inputs.network) return;
  std::vector<Edge> links;
  for (const Link& link : inputs.network->part().links)
    links.push_back({link.from, link.to, link.delivery});
  write_pairs(folder.create("links.csv"), inputs.list, "from,to,delivery", links);
}

}  // namespace vantage
