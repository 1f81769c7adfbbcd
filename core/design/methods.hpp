#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <variant>

#include "vantage/core/design/graph_methods/graph_methods.hpp"
#include "vantage/core/design/search/best.hpp"

namespace vantage {

/// What the methods share for one problem.
class DesignContext {
 public:
  /// `given` is the design of the method of that name. The problem must outlive this.
  DesignContext(const Problem& problem, SearchOptions options, std::optional<Design> given = {},
                GraphOptions graph = {});

  const Problem& problem() const { return problem_; }
  const SearchOptions& options() const { return options_; }
  /// Throws InputError if there is none.
  const Design& given() const;
  const GraphOptions& graph() const { return graph_; }
  /// What the last method has found beside its design.
  MethodFindings& findings() { return findings_; }

  /// The relaxation with the prior, solved once. Collective.
  const Relaxation& relaxation();
  /// The same, or a rough one where solving it could not raise the bound. Collective.
  const Relaxation& guide();
  /// The best lower bound on the objective that is known. It solves the relaxation, and tries
  /// the bounds on the sites, only if `tight`. Collective.
  double bound(bool tight);
  /// The proven efficiency of the relaxation's own fractional design, if it was solved.
  std::optional<double> relaxation_efficiency() const;
  void record_bound(double bound) { proven_ = std::max(proven_, bound); }
  /// A design within the limits, which shows whether a bound could be much tighter.
  void record_design(const Design& design) { designs_.push_back(design); }

 private:
  const Problem& problem_;
  SearchOptions options_;
  std::optional<Design> given_;
  GraphOptions graph_;
  MethodFindings findings_;
  std::vector<Design> designs_;
  std::optional<Relaxation> relaxation_;
  std::optional<Relaxation> spread_;
  bool tried_spreading_ = false;
  bool tried_site_bounds_ = false;
  std::optional<double> cheap_bound_;
  double proven_ = -kInfinity;
};

/// What a method can do. Callers ask these, and never the method's name.
struct Abilities {
  bool rounds = false;               ///< it always gives design weights
  bool honours_constraints = false;  ///< costs, spacing, regions and loads
  bool meets_target = false;   ///< a search over its budget can reach a target, or it has no budget
  bool aware_of_loss = false;  ///< it designs for the sites' deliveries, if they are given
  bool uses_effort = false;
  bool takes_given = false;  ///< it returns the user's design, which may spend less than the budget
  bool recommended = false;  ///< its design is the one to show first
  bool needs_prior = true;
  bool needs_graph = false;  ///< it takes the context's GraphOptions
  bool is_users = false;     ///< it is the user's own, so a design that breaks a limit is bad input
};

/// A design within the limits, or nothing if none was found; or else a design weight for each of
/// this rank's candidates. Readings in proportion to those are rounded at random, which cannot
/// honour costs, spacing, regions or loads.
using Choice = std::variant<std::optional<Design>, Vector>;

/// A way to choose a design.
struct Method {
  std::string_view name;
  bool bayesian = false;  ///< its discs are those of G_B rather than G_nB
  bool relaxes = false;   ///< it solves the relaxation
  std::function<Choice(DesignContext&)> choose = {};  ///< collective
  Abilities abilities = {};
};

/// The `choose` of the two methods that work from the graph, and that have options of their own.
std::optional<Design> choose_by_spectral_proxies(DesignContext& context);
std::optional<Design> choose_by_disc_alignment(DesignContext& context);

std::span<const Method> design_methods();
/// Null if there is no such method.
const Method* find_method(std::string_view name);

/// A method's design, and for one that rounds, the new readings expected at this rank's candidates.
struct Proposal {
  std::optional<Design> design;
  std::optional<Vector> expected;
};
/// Throws InputError if the context lacks what the method needs, or has limits that the method
/// cannot honour. Collective.
Proposal propose(const Method& method, DesignContext& context);

}  // namespace vantage
