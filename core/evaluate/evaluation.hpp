#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// What a planning error rests on.
enum class ErrorBasis {
  cross_validated,  ///< rows of the history that the prior had not seen
  hidden_stations,  ///< stations that were estimated as if they had no history
  prior,            ///< a prior that the user has stated
  assumed,          ///< a prior that vantage has assumed, so that the error has no unit
};
constexpr std::array<std::string_view, 4> kErrorBases{"cross_validated", "hidden_stations", "prior",
                                                      "assumed"};

/// How well real rows were estimated. The figures are missing if some row was undetermined.
struct MeasuredError {
  Index rows = 0;
  std::optional<double> rmse = {};
  std::optional<double> coverage95 = {};
  std::optional<double> rmse_unread = {};
};

/// The RMSE that a design will give on fresh data of the same kind.
struct PlanningError {
  double rmse = 0;  ///< infinite if the design can leave the field undetermined
  double low = 0;   ///< this and the next are a 90% interval for it
  double high = 0;
  ErrorBasis basis = ErrorBasis::prior;
  /// The part at the stations, each counting alike. For a network that grows it is at all nodes.
  std::optional<MeasuredError> cross_validated = {};
  std::optional<double> no_history_rmse = {};  ///< at the places with no history and no sensor
};

/// A design's planning error: of all variables together, and of each in its own unit. Several
/// variables count in their standard deviations, with their weights.
struct Evaluation : PlanningError {
  std::vector<PlanningError> variables = {};
};

/// The root of Σ weight × figure²; none unless every variable has the figure.
template <class Figures, class Figure>
std::optional<double> root_sum_of_squares(const std::vector<Figures>& variables,
                                          const std::vector<double>& weights,
                                          const Figure& figure) {
  double sum = 0;
  for (std::size_t v = 0; v < weights.size(); ++v) {
    const std::optional<double> value = std::invoke(figure, variables[v]);
    if (!value) return std::nullopt;
    sum += weights[v] * square(*value);
  }
  return std::sqrt(sum);
}

/// Of all variables together, given the weights on their squared errors.
Evaluation combined(std::vector<PlanningError> variables, const std::vector<double>& weights);
std::optional<MeasuredError> combined(const std::vector<std::optional<MeasuredError>>& variables,
                                      const std::vector<double>& weights);

}  // namespace vantage
