#include "vantage/core/model/model.hpp"

#include <algorithm>

#include "vantage/core/base/indices.hpp"
#include "vantage/core/data/require_input.hpp"

namespace vantage {

namespace {

void check_sizes(const std::string& argument, const VariableModel& variable, Index nodes) {
  const Prior& prior = variable.prior;
  require_input(prior.factor && prior.nodes() == nodes && prior.width() > 0,
                "{}.prior.factor needs a row for each of {} nodes, and a column", argument, nodes);
  const auto require_length = [&](std::string_view member, Index length, Index needed) {
    require_input(length == needed, "{}.{} has length {} instead of {}", argument, member, length,
                  needed);
  };
  require_length("noise", variable.noise.size(), nodes);
  require_length("prior.mean", prior.mean.size(), nodes);
  require_length("prior.residual", prior.residual.size(), nodes);
  require_length("prior.seasonal", prior.seasonal.rows(), nodes);
  require_length("prior.variance", prior.variance.size(), prior.width());
  require_length("prior.coefficient_mean", prior.coefficient_mean.size(), prior.width());
  const Dynamics& dynamics = prior.dynamics;
  if (dynamics.persistence.size() > 0)
    require_length("prior.dynamics.persistence", dynamics.persistence.size(), prior.width());
  if (const auto& scales = dynamics.scales) {
    const auto fits = [&](const Matrix& matrix) {
      return matrix.rows() == prior.width() && matrix.cols() == scales->same_time.cols() &&
             (matrix.cols() == 1 || matrix.cols() == prior.width());
    };
    require_input(
        fits(scales->same_time) && std::ranges::all_of(scales->lagged, fits) &&
            count_of(scales->lagged) == scales->poles.size() &&
            (scales->poles.array().abs() < 1).all() && !prior.is_flat(),
        "{}.prior.dynamics.scales needs poles within ±1, and matrices of the factor's width",
        argument);
    require_length("prior.residual_memory", prior.residual_memory.size(),
                   nodes * scales->poles.size());
  }
  if (prior.intervals.weights.size() > 0)
    require_length("prior.intervals.weights", prior.intervals.weights.size(),
                   IntervalModel::kConditions);
  require_input(dynamics.coupling.rows() == dynamics.coupling.cols() &&
                    dynamics.coupling.rows() <= prior.width(),
                "{}.prior.dynamics.coupling must be square, and no wider than the factor",
                argument);
}

void check_values(const std::string& argument, const VariableModel& variable) {
  const Prior& prior = variable.prior;
  const auto residual = prior.residual.array();
  const auto noise = variable.noise.array();
  require_input((prior.variance.array() > 0).all(), "{}.prior.variance must be positive", argument);
  require_input((residual >= 0 && noise >= 0 && residual + noise > 0).all(),
                "{}: noise and prior.residual must be at least 0, and not both 0", argument);
  require_input(prior.seasonal.cols() == 0 || (prior.seasonal.cols() % 2 == 0 && prior.period > 0),
                "{}.prior.seasonal needs pairs of columns and a positive period", argument);
  require_input(prior.deviation_scale > 0 && (prior.kriging_scale.array() >= 0).all(),
                "{}.prior has an impossible scale on its deviations", argument);
  const Transform& transform = prior.transform;
  require_input(
      transform.centre > 0 && (transform.shift > 0 || transform.kind != Transform::Kind::log),
      "{}.prior.transform needs a centre and a shift above 0", argument);
  require_input(prior.intervals.spread > 0 && prior.intervals.degrees_of_freedom >= 0 &&
                    prior.intervals.skew_weight >= 0 && prior.intervals.max_factor > 0,
                "{}.prior.intervals has an impossible spread or shape", argument);
  require_input(prior.limits.min <= prior.limits.max, "{}.prior.limits are reversed", argument);
}

void check_correlation(const Model& model) {
  const auto& [widths, correlation, strengths] = model.correlation;
  require_input(widths.size() == strengths.size() &&
                    (widths.empty() || widths.size() == model.variables.size()),
                "model.correlation needs a width and a strength for each variable");
  Index size = 0;
  for (std::size_t v = 0; v < widths.size(); ++v) {
    require_input(widths[v] >= 0 && widths[v] <= model.variables[v].prior.width() &&
                      strengths[v] >= 0 && strengths[v] < 1,
                  "model.correlation has an impossible width or strength for variable {}", v);
    size += widths[v];
  }
  require_input(correlation.rows() == size && correlation.cols() == size,
                "model.correlation.correlation must be {} by {}", size, size);
}

void check_model_nodes(const Model& model) {
  const Nodes& nodes = model.nodes;
  require_input(nodes.total() > 0, "model.nodes is empty");
  require_input(model.ids && model.ids->layout().total() == nodes.total() &&
                    model.ids->layout().comm().size() == nodes.comm().size(),
                "model.ids needs an id for each of {} nodes, on the same ranks", nodes.total());
  require_input(count_of(nodes.positions) == nodes.owned() &&
                    std::ranges::all_of(nodes.positions,
                                        [&](Index i) { return i >= 0 && i < nodes.total(); }),
                "model.nodes.positions needs a position in 0..{} for each node", nodes.total() - 1);
  require_input(nodes.space == Space::none ? !model.kernel && !model.raster
                                           : count_of(nodes.coordinates) == nodes.owned(),
                "model.nodes lacks the coordinates that its space, kernel or raster needs");
}

}  // namespace

bool Model::is_whole() const {
  return nodes.comm().size() == 1 && std::ranges::is_sorted(nodes.positions);
}

void check_model(const Model& model) {
  const Communicator& comm = model.nodes.comm();
  comm.agree([&] {
    check_model_nodes(model);
    require_input(!model.variables.empty(), "model.variables is empty");
    for (std::size_t v = 0; v < model.variables.size(); ++v) {
      const std::string argument = fmt::format("model.variables[{}]", v);
      check_sizes(argument, model.variables[v], model.nodes.owned());
      check_values(argument, model.variables[v]);
    }
    check_correlation(model);
  });
  for (const VariableModel& variable : model.variables) {
    const Index length = variable.prior.kriging_scale.size();
    require_input(!comm.any(length > 0) || !comm.any(length != model.nodes.owned()),
                  "model.variables: prior.kriging_scale needs a value for every node, or none");
  }
}

Model gather_model(const Model& model) {
  check_model(model);
  const Nodes& nodes = model.nodes;
  const Communicator& comm = nodes.comm();
  std::vector<Index> rows(nodes.total(), -1);
  for (Index i = 0; i < nodes.owned(); ++i) rows[nodes.positions[i]] = i;
  const auto positions = comm.gather(nodes.positions);
  const auto by_position = [&]<class T>(const std::vector<T>& own) {
    const std::vector<T> gathered = comm.gather(own);
    std::vector<T> placed(gathered.size());
    for (std::size_t k = 0; k < gathered.size(); ++k) placed[positions[k]] = gathered[k];
    return placed;
  };
  Model whole = model;
  whole.training.reset();
  whole.nodes = {Layout({}, nodes.total()), nodes.space, first_indices(nodes.total()),
                 by_position(nodes.coordinates)};
  whole.ids = model.ids->is_numbered()
                  ? std::make_shared<NodeIds>(whole.nodes.layout)
                  : std::make_shared<NodeIds>(Communicator(), model.ids->all());
  for (VariableModel& variable : whole.variables) {
    variable.prior = gather_prior(comm, variable.prior, rows);
    const auto noise = by_position(std::vector(variable.noise.begin(), variable.noise.end()));
    variable.noise = Vector::Map(noise.data(), nodes.total());
  }
  return whole;
}

Model select_nodes(Model model, const std::vector<Index>& positions) {
  Nodes& nodes = model.nodes;
  const Index count = count_of(positions);
  model.ids = std::make_shared<NodeIds>(Communicator(), picked(model.ids->all(), positions));
  nodes = {
      Layout({}, count), nodes.space, first_indices(count),
      nodes.space == Space::none ? std::vector<Point>() : picked(nodes.coordinates, positions)};
  for (VariableModel& variable : model.variables) {
    variable.prior = gather_prior({}, variable.prior, positions);
    variable.noise = variable.noise(positions).eval();
  }
  return model;
}

}  // namespace vantage
