#pragma once

#include <functional>
#include <memory>

#include "vantage/core/design/methods.hpp"
#include "vantage/core/graph/graph.hpp"

namespace vantage {

/// A whole design problem, with its nodes in the order of position.
struct UserProblem {
  Candidates nodes;
  Vector variance;     ///< of the coefficients; infinite for a flat prior
  Vector mean;         ///< likewise
  Vector eigenvalues;  ///< empty unless the prior is on a band
  std::vector<std::string> ids;
  std::vector<Edge> edges;
  Space space = Space::none;
  double budget = 0;
  std::string criterion;
  std::uint64_t seed = 0;
};

/// A number for each node: its new readings, or else its design weight.
struct UserChoice {
  std::vector<double> values;
  bool are_weights = false;
};

/// A design method that a program gives to a scenario.
class UserMethod {
 public:
  /// It is called on one rank, and throws InputError if it fails.
  using Function = std::function<UserChoice(const UserProblem&)>;

  UserMethod(std::string name, Function function)
      : name_(std::move(name)), function_(std::move(function)) {}
  UserMethod(const UserMethod&) = delete;
  UserMethod& operator=(const UserMethod&) = delete;

  /// Its name and abilities. It cannot choose until it is tied to a scenario's inputs.
  const Method& method() const { return method_; }
  UserChoice operator()(const UserProblem& problem) const { return function_(problem); }

 private:
  std::string name_;
  Function function_;
  Method method_{.name = name_,
                 .bayesian = true,
                 .abilities = {.honours_constraints = true, .is_users = true}};
};

using UserMethods = std::vector<std::shared_ptr<const UserMethod>>;

}  // namespace vantage
