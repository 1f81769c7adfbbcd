#include "vantage/tools/python/experiments.hpp"

#include <pybind11/eigen.h>
#include <pybind11/stl.h>

#include "vantage/core/base/error.hpp"
#include "vantage/core/design/objective/variable_score.hpp"

namespace py = pybind11;

namespace vantage {

namespace {

py::dict problem_fields(const UserProblem& problem) {
  using namespace py::literals;
  const auto& sites = problem.nodes.sites;
  const auto of_sites = [&](auto Site::*member) -> Vector {
    return Vector::NullaryExpr(count_of(sites),
                               [&](Index i) { return static_cast<double>(sites[i].*member); });
  };
  const RowMatrix coordinates =
      RowMatrix::NullaryExpr(count_of(sites), coordinate_count(problem.space),
                             [&](Index i, Index d) { return sites[i].coordinates[d]; });
  RowMatrix edges(count_of(problem.edges), 3);
  for (Index k = 0; const Edge& edge : problem.edges)
    edges.row(k++) << static_cast<double>(edge.from), static_cast<double>(edge.to), edge.weight;
  py::list ids;
  for (const std::string& id : problem.ids)
    ids.append(py::bytes(id).attr("decode")("utf-8", "replace"));
  return py::dict("basis"_a = problem.nodes.rows(0), "prior"_a = problem.variance,
                  "prior_mean"_a = problem.mean,
                  "residual"_a = problem.nodes.variables.front().residuals,
                  "noise"_a = of_sites(&Site::noise), "budget"_a = problem.budget,
                  "criterion"_a = problem.criterion, "eigenvalues"_a = problem.eigenvalues,
                  "ids"_a = ids, "coordinates"_a = coordinates, "edges"_a = edges,
                  "cost"_a = of_sites(&Site::cost), "existing"_a = of_sites(&Site::existing),
                  "capacity"_a = of_sites(&Site::cap), "targets"_a = of_sites(&Site::target),
                  "delivery"_a = of_sites(&Site::delivery), "seed"_a = problem.seed);
}

/// The coefficients' covariance and each node's variance, for the first variable of a whole model.
std::optional<std::pair<Matrix, Vector>> posterior_of(const Model& model,
                                                      const std::vector<Index>& readings,
                                                      std::optional<double> noise) {
  const VariableModel& variable = model.variables.front();
  auto sites = default_sites(model.nodes, 0);
  for (Index i = 0; i < count_of(sites); ++i) sites[i].noise = noise.value_or(variable.noise[i]);
  const Problem problem = pose_problem({}, variable.prior, std::move(sites), Criterion::A, {});
  const Design design = design_of_counts(problem, readings);
  auto score = score_variable(problem, design, 0);
  if (!score) return std::nullopt;
  Vector variances = node_variances(variable.prior, design, 0, locate(problem.candidates, design),
                                    score->covariance);
  return std::pair(std::move(score->covariance), std::move(variances));
}

}  // namespace

UserMethods user_methods_of(const py::dict& functions) {
  UserMethods methods;
  for (const auto& entry : functions) {
    methods.push_back(std::make_shared<UserMethod>(
        entry.first.cast<std::string>(), [function = entry.second](const UserProblem& problem) {
          const py::gil_scoped_acquire held;
          auto [values, are_weights, error] =
              function(problem_fields(problem)).cast<std::tuple<Vector, bool, std::string>>();
          if (!error.empty()) throw InputError(error);
          return UserChoice{{values.begin(), values.end()}, are_weights};
        }));
  }
  return methods;
}

void bind_posterior(py::class_<Model>& model) {
  model.def("factor", [](const Model& own) { return *own.variables.front().prior.factor; });
  model.def("posterior", posterior_of);
}

}  // namespace vantage
