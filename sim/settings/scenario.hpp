#pragma once

#include <algorithm>
#include <optional>

#include "vantage/core/design/methods.hpp"
#include "vantage/core/graph/generate.hpp"
#include "vantage/core/graph/random_graphs.hpp"
#include "vantage/core/model/transform.hpp"
#include "vantage/core/model/variogram.hpp"
#include "vantage/core/study/cases/options.hpp"
#include "vantage/sim/input/options.hpp"
#include "vantage/sim/radio/settings.hpp"
#include "vantage/sim/settings/document.hpp"
#include "vantage/sim/settings/user_method.hpp"

namespace vantage {

struct Generated {
  /// The first three are those of Pattern.
  enum class Kind {
    uniform,
    clustered,
    grid,
    erdos_renyi,
    barabasi_albert,
    watts_strogatz,
    communities
  };
  Kind kind = Kind::uniform;
  Index nodes = 0;
  int dimensions = 2;
  double degree = 10;
  double rewiring = 0.1;
  Index communities = 5;
  double mixing = 0.1;

  bool has_points() const { return kind <= Kind::grid; }
  Communities community_model() const { return {nodes, degree, communities, mixing}; }
};

struct GridSpec {
  enum class Unit { own, km, degrees };  ///< the nodes' own is km on the globe
  std::optional<double> step;            ///< absent: chosen from the area
  Unit unit = Unit::own;
  std::optional<Path> area;  ///< absent: the hull of the listed nodes
};

struct GraphSpec {
  std::optional<Generated> generate;
  std::optional<Path> points;
  std::optional<Path> edges;
  std::optional<Path> attributes;
  std::string format;
  Connection connect;
  std::optional<double> kernel_width;
  Laplacian laplacian = Laplacian::combinatorial;
  std::optional<GridSpec> grid;
  bool always_multigrid = false;
};

struct VarianceSpec {
  enum class Kind { listed, flat, heat, matern };
  Kind kind = Kind::listed;
  std::vector<double> values;
  double scale = 1;
  double time = 0;
  std::optional<double> range;  ///< absent: chosen from the band
  double smoothness = 1;
};

struct VariableSpec {
  std::string name;
  double weight = 1;
};

/// Some eigenvectors, and the distribution of their coefficients.
struct BandSpec {
  Index lowest = 0;         ///< the band as a count, or 0
  std::vector<Index> band;  ///< the band as a list
  bool automatic_band = false;
  std::vector<double> mean;
  VarianceSpec variance;

  /// These two are 0 for a band that follows from the inputs.
  Index width() const { return std::max(lowest, count_of(band)); }
  Index highest() const { return band.empty() ? lowest : std::ranges::max(band); }
};

/// What is not stated of it is as in the signal.
struct TruthSpec : BandSpec {
  bool has_all = false;  ///< its band is the whole spectrum
  bool has_own_variance = false;
  double out_of_band = 0;
  std::optional<double> noise;
};

struct SignalSpec : BandSpec {
  std::vector<Path> history;
  std::optional<double> persistence;
  std::optional<Transform::Kind> transform;  ///< none to choose it
  std::optional<ValueRange> limits;          ///< absent: chosen from the history
  std::vector<VariableSpec> variables;       ///< none unless they are named
  std::vector<std::string> covariates;
  std::optional<Variogram> kernel;
  std::optional<Path> covariance;
  std::string mean_column;  ///< of the points, beside a covariance

  /// Whether every node has a residual of its own, so that a reading can be exact.
  bool has_residuals() const { return !history.empty() || kernel || covariance; }
  bool has_band() const { return lowest > 0 || !band.empty() || automatic_band; }
  /// Without one, designs are scored by the smoothness estimate.
  bool has_prior() const { return has_band() || has_residuals(); }
};

struct NoiseSpec {
  std::vector<double> variances;  ///< empty for a column, or for the automatic value
  std::string column;
};

/// Nodes given by their ids, a file of ids, files of areas, or a yes/no column of the points.
struct NodeChoice {
  std::vector<std::string> ids;
  std::vector<std::string> places;  ///< where each id was written
  std::optional<Path> file;
  std::vector<Path> areas;
  std::string column;
  std::string no_file;  ///< the error if that is no column either
};

/// A design of the user's own, to be scored.
struct GivenSpec {
  std::string name;  ///< shown as the method of its cases; `given` if the user named none
  NodeChoice nodes;
};

struct RegionSpec {
  std::string column;
  Index min = 0;
  Index max = kNoLimit;
};

struct DesignSpec {
  std::vector<double> budgets;  ///< empty with target_rmse, or if `given` sets it
  /// One for each variable, and infinite for one that has none; empty if there is no target.
  std::vector<double> target_rmse;
  Criterion criterion = Criterion::A;
  std::vector<const Method*> methods;
  Index repeats = kNoLimit;
  std::optional<bool> certify;
  Index draws = 200;
  RoundingRule rounding = RoundingRule::random;
  double effort = 1;
  Index proxy_order = GraphOptions().proxy_order;
  AlignmentOptions alignment;
  std::vector<GivenSpec> given;
  std::string cost_column;
  NodeChoice existing;
  NodeChoice forbidden;
  double spacing = 0;
  std::optional<RegionSpec> regions;
  std::string target_column;
  std::optional<NodeChoice> targets;
  bool delivery_aware = true;
  double lifetime = 0;
  bool keeps_stopped = false;
  bool adds = false;           ///< the stations stay, and the budget is for new sites
  Index max_added = kNoLimit;  ///< beside a budget of money or a target

  bool seeks_target() const { return !target_rmse.empty(); }
  bool has_targets() const { return targets || !target_column.empty(); }
  /// Whether any of the methods has an ability.
  bool any_method(bool Abilities::*ability) const;
};

/// The methods that have an ability and choose a design, as "a or b".
std::string methods_with(bool Abilities::*ability);

struct SimulationSpec {
  Index trials = 0;
  bool least_squares = false;
  std::vector<Path> replay;
  Index rounds = 1;
  std::optional<TruthSpec> truth;
};

struct NetworkSpec {
  NodeChoice sinks;
  std::optional<Path> links;
  std::optional<int> trace_channel;
  Channel channel;
  bool automatic_scale = true;  ///< metres per unit: 1000 for longitude and latitude, else 1
  Mote mote;
};

/// A validated scenario. One with a `sweep` has the settings of its first variant.
struct Scenario {
  std::string name;
  std::uint64_t seed = 1;
  Index replicates = 1;
  bool is_later_replicate = false;
  UserMethods user_methods;  ///< they are among the design's methods
  InputOptions input;
  GraphSpec graph;
  SignalSpec signal;
  NoiseSpec noise;
  DesignSpec design;
  DiscMode discs = DiscMode::automatic;
  SimulationSpec simulation;
  std::optional<NetworkSpec> network;
  std::optional<Path> basis_file;
  bool store_model = true;
  bool error_curve = true;
  bool writes_edges = false;
  bool decibels = false;
  std::string title;  ///< these two only label the results, and may be empty
  std::string unit;
  Setting document;         ///< with the defaults that apply filled in, and absolute paths
  std::vector<Path> files;  ///< all that a run reads, the scenario's own included

  /// With a sweep, a scenario for each combination of its values, with the last key's changing
  /// fastest. `document` is then as it was written, but for its paths.
  std::vector<Scenario> variants;
  Setting swept;           ///< of a variant: its values, by their dotted keys
  Index cases_before = 0;  ///< in the variants before it
  Index mean_cases_before =
      0;  ///< the same for the first variant that differs from it in the seed alone
  Space widest_space = Space::none;  ///< of the generated nodes of all the variants
  Index all_cases = 0;               ///< in all of them

  /// Whether it chooses among real places for a planner, and is no experiment on a model signal.
  bool is_placement() const {
    return signal.has_residuals() ||
           (signal.has_prior() && (design.repeats == 1 || !design.cost_column.empty()) &&
            !graph.generate && !network);
  }
  /// Of one variant.
  Index cases() const;
  /// The setting at a dotted key; null if there is none.
  const Setting* find(std::string_view key) const;
  /// "where: key message", for a fault that shows only once the inputs are read.
  InputError error(std::string_view key, std::string_view message) const;
};

/// The warnings for keys that were set, and that nothing in this scenario uses.
std::vector<std::string> unused_keys(const Scenario& scenario);

/// The results that a sweep can keep from one variant to the next. Each depends on those before it.
enum class Stage {
  graph,  ///< the nodes, the graph and the history
  basis,
  prior,
  cases,  ///< all the rest, which every variant computes
};

/// A text that is equal for two scenarios if they agree on every key that the stage depends on.
/// It omits what follows from the inputs, such as the size of `band: auto`.
std::string stage_fingerprint(const Scenario& scenario, Stage stage);

/// The most cases that a scenario may sweep.
constexpr Index kMaxCases = 10'000;
/// The same over all its replicates.
constexpr Index kMaxResults = 1'000'000;

/// Relative paths start from `folder`.
Scenario parse_scenario(Setting document, const Path& folder, std::string name,
                        const UserMethods& user_methods = {});

/// The scenario of a document that may have only the keys of `input`, and `signal.variables`.
Scenario parse_reading_keys(Setting document);

/// Reads those keys of a stored document, and passes over the others.
InputOptions parse_input_options(const Setting& document);

/// Reads a scenario file and applies KEY.PATH=YAML overrides, which are all there is if the path is
/// empty. Collective.
Scenario load_scenario(const Communicator& comm, const Path& path,
                       const std::vector<std::string>& overrides,
                       const UserMethods& user_methods = {});

}  // namespace vantage
