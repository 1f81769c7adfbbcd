#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/gis/areas.hpp"
#include "vantage/sim/input/graphs/id_file.hpp"
#include "vantage/sim/setup/grid_setup.hpp"

namespace vantage {

namespace {

constexpr double kBlank = std::numeric_limits<double>::quiet_NaN();

/// Reads attributes in the order of the list.
class AttributeReader {
 public:
  AttributeReader(const Scenario& scenario, const NodeList& list, const InputContext& context)
      : scenario_(scenario), list_(list), context_(context) {}

  /// Numbers above 0, or from 0 if `zero` is allowed. Rows that `excused` marks may be blank, and
  /// then count as 0.
  std::vector<double> numbers(std::string_view key, const std::string& name, bool zero,
                              const std::vector<double>& excused = {}) const {
    const auto [table, column] = find_column(key, name);
    std::vector<double> values(table->rows(), kBlank);
    comm().agree([&, &table = *table, column = column] {
      for (Index r = 0; r < table.rows(); ++r) {
        if (!excused.empty() && excused[r] > 0 && is_missing_code(table.cell(r, column))) continue;
        values[r] = table.number(r, column);
        if (values[r] == 0 ? !zero : values[r] < 1e-100 || values[r] > 1e100) {
          throw table.error(
              r, fmt::format("{} in {} is {}; {} must be {}", values[r], table.column_name(column),
                             values[r] < 0 ? "negative" : "out of range", key,
                             zero ? "0 or more" : "above 0"));
        }
      }
    });
    return with_cells(key, std::move(values), 0);
  }

  /// Any numbers, but none that stands for a missing one.
  std::vector<double> any_numbers(std::string_view key, std::string_view noun,
                                  const std::string& name) const {
    const auto [table, column] = find_column(key, name);
    std::vector<double> values(table->rows());
    comm().agree([&, &table = *table, column = column] {
      for (Index r = 0; r < table.rows(); ++r) {
        const auto cell = table.cell(r, column);
        const auto value = table.try_number(r, column);
        const bool missing = is_missing_code(cell) || stands_for_missing(cell, value);
        if (missing || !value || std::abs(*value) > 1e100) {
          throw table.error(
              r, fmt::format("the {} {} of {} is {}{}; every station and candidate needs one", noun,
                             table.column_name(column), in_quotes(list_.id(r)),
                             missing ? "missing" : "not a number",
                             cell.empty() ? "" : " (" + in_quotes(cell) + ")"));
        }
        values[r] = *value;
      }
    });
    return values;
  }

  /// How often the key names each node; empty if it names none.
  std::vector<double> counts(std::string_view key, const NodeChoice& choice) const {
    const auto positions = chosen_positions(key, choice, list_, context_);
    if (positions.empty() && choice.areas.empty()) return {};
    std::vector<double> values(list_.layout().owned(), 0.0);
    for (const Index position : positions) {
      if (list_.layout().owns(position)) ++values[position - list_.layout().begin()];
    }
    for (const Path& path : choice.areas) {
      require_coordinates(key);
      std::vector<bool> inside;
      comm().agree([&] {
        const InputContext alone = context_.alone();
        inside = Area::read(alone, open_members(path, context_.room()), list_.points().space)
                     .covers(alone, list_.points().coordinates);
      });
      for (std::size_t i = 0; i < inside.size(); ++i) values[i] += inside[i] ? 1 : 0;
      if (!comm().any(std::ranges::count(inside, true) > 0))
        context_.log.warn(path.string() + ": no node lies in these areas");
    }
    return values;
  }

  /// Numbers the column's values in their sorted order.
  std::vector<double> regions(const std::string& name, Index& count) const {
    const auto [table, column] = find_column("design.regions.column", name);
    std::set<std::string> mine;
    for (Index r = 0; r < table->rows(); ++r) mine.emplace(table->cell(r, column));
    auto names = comm().gather_texts({mine.begin(), mine.end()});
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    if (std::erase(names, "") > 0)
      context_.log.warn(fmt::format("{}: nodes with nothing in {} are in no region",
                                    table->source(), table->column_name(column)));
    count = count_of(names);
    std::vector<double> values;
    for (Index r = 0; r < table->rows(); ++r) {
      const auto cell = table->cell(r, column);
      values.push_back(
          cell.empty() ? kBlank
                       : static_cast<double>(std::lower_bound(names.begin(), names.end(), cell) -
                                             names.begin()));
    }
    return with_cells("design.regions", std::move(values), -1);
  }

  void require_coordinates(std::string_view key) const {
    if (list_.points().space == Space::none)
      throw scenario_.error(key, "needs coordinates, and the graph has none; add graph.points");
  }

 private:
  const Communicator& comm() const { return list_.layout().comm(); }

  /// Adds the grid's cells to the listed nodes' values, and only then replaces the blanks.
  std::vector<double> with_cells(std::string_view key, std::vector<double> values,
                                 double for_blank) const {
    const auto is_blank = [](double value) { return std::isnan(value); };
    if (list_.cells() > 0) {
      if (!comm().any(!std::ranges::all_of(values, is_blank)))
        throw scenario_.error(key, "is blank for every listed node, so the grid's cells have none");
      context_.log.note(
          fmt::format("{}: each cell takes that of the nearest listed node that has one", key));
      values = spread_to_cells(list_, std::move(values));
    }
    std::ranges::replace_if(values, is_blank, for_blank);
    return values;
  }

  bool stands_for_missing(std::string_view cell, std::optional<double> value) const {
    constexpr std::array kUsualCodes{-999.0, -999.9, -9999.0, -99999.0, -32768.0};
    return (value && std::ranges::count(kUsualCodes, *value) > 0) ||
           std::ranges::any_of(context_.options.missing, [&](const std::string& code) {
             return code == cell || (value && parse_number(code) == value);
           });
  }

  std::pair<const Table*, Index> find_column(std::string_view key, const std::string& name) const {
    const auto& table = list_.table();
    if (!table)
      throw scenario_.error(
          key, fmt::format("is {}, which names a column, but no points file gives columns",
                           in_quotes(name)));
    const Index column = table->find_column(name);
    if (column < 0) {
      throw scenario_.error(
          key, fmt::format("is {}, which is not a column of {}{}", in_quotes(name), table->source(),
                           suggestion(name, table->header())));
    }
    return {&*table, column};
  }

  const Scenario& scenario_;
  const NodeList& list_;
  const InputContext& context_;
};

/// The positions of the rows that say yes in a column. Collective.
std::vector<Index> marked_positions(const NodeList& list, const Table& table, Index column) {
  std::vector<Index> positions;
  list.layout().comm().agree([&] {
    for (Index r = 0; r < table.rows(); ++r) {
      const std::string word = lowered(table.cell(r, column));
      if (is_among(word, "yes y true t x") || parse_number(word) == 1) {
        positions.push_back(list.layout().begin() + r);
      } else if (!is_among(word, "no n false f") && parse_number(word) != 0 &&
                 !is_missing_code(word)) {
        throw table.error(
            r,
            fmt::format(
                "{} in {} is neither yes nor no; write yes, true or 1, and no, false, 0 or nothing",
                in_quotes(table.cell(r, column)), table.column_name(column)));
      }
    }
  });
  return list.layout().comm().gather(positions);
}

}  // namespace

std::vector<Index> chosen_positions(std::string_view key, const NodeChoice& choice,
                                    const NodeList& list, const InputContext& context) {
  if (choice.file) return read_id_file(context, *choice.file, list);
  auto positions = list.positions_of(choice.ids);
  // One word that is no node's id may be a column's name.
  const std::string& name =
      positions == std::vector<Index>{-1} ? choice.ids.front() : choice.column;
  const auto& table = list.table();
  if (const Index column = table && !name.empty() ? table->find_column(name) : -1;
      table && column >= 0)
    return marked_positions(list, *table, column);
  if (!choice.column.empty()) throw InputError(choice.no_file);
  if (const Index k = std::ranges::find(positions, -1) - positions.begin();
      k < count_of(positions)) {
    throw InputError(
        fmt::format("{}: {} names {}, which is not a node's id{}", choice.places[k], key,
                    in_quotes(choice.ids[k]),
                    positions.size() == 1 ? ", a file, or a column of the points" : ""));
  }
  return positions;
}

NodeAttributes read_attributes(const Scenario& scenario, const NodeList& list,
                               const Routing& to_listed, const InputContext& context) {
  const AttributeReader reader(scenario, list, context);
  const DesignSpec& design = scenario.design;
  const auto& comm = list.layout().comm();
  NodeAttributes attributes;
  if (scenario.signal.kernel) reader.require_coordinates("signal.kernel");
  if (design.spacing > 0) reader.require_coordinates("design.spacing");
  attributes.existing = reader.counts("design.existing", design.existing);
  attributes.forbidden = reader.counts("design.forbidden", design.forbidden);
  for (const GivenSpec& given : design.given) {
    const std::string own_key = "design.given." + given.name;
    const bool is_named = scenario.find("design.given")->kind == Setting::Kind::map;
    attributes.given.push_back(reader.counts(is_named ? own_key : "design.given", given.nodes));
  }
  if (design.targets) attributes.targets = reader.counts("design.targets", *design.targets);
  for (auto* flags : {&attributes.existing, &attributes.targets}) {
    for (double& flag : *flags) flag = std::min(flag, 1.0);
  }
  if (!design.target_column.empty())
    attributes.targets = reader.numbers("design.targets", design.target_column, true);
  if (design.has_targets() &&
      !comm.any(std::ranges::any_of(attributes.targets, [](double t) { return t > 0; }))) {
    throw scenario.error("design.targets", "gives no node any weight");
  }
  if (!design.cost_column.empty())
    attributes.costs =
        reader.numbers("design.cost", design.cost_column, true, attributes.forbidden);
  if (!scenario.noise.column.empty())
    attributes.noise =
        reader.numbers("noise.variance", scenario.noise.column, scenario.signal.has_residuals());
  if (const auto& column = scenario.signal.mean_column; !column.empty())
    attributes.means = reader.any_numbers("signal.mean", "mean", column);
  if (design.regions)
    attributes.regions = reader.regions(design.regions->column, attributes.region_count);

  const auto move_to_partition = [&](std::vector<double>& values) {
    if (comm.any(!values.empty())) values = to_listed.fetch<double>(values);
  };
  for (auto* values : {&attributes.noise, &attributes.means, &attributes.costs, &attributes.targets,
                       &attributes.existing, &attributes.forbidden, &attributes.regions})
    move_to_partition(*values);
  std::ranges::for_each(attributes.given, move_to_partition);
  const auto& names = scenario.signal.covariates;
  for (Index c = 0; c < count_of(names); ++c) {
    const auto values =
        to_listed.fetch<double>(reader.any_numbers("signal.covariates", "covariate", names[c]));
    if (c == 0) attributes.covariates.resize(count_of(values), count_of(names));
    attributes.covariates.col(c) = Vector::Map(values.data(), count_of(values));
  }
  return attributes;
}

}  // namespace vantage
