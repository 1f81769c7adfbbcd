// The table of scenario keys. Parsing, the flags, the help, the schema, the man page, the key
// reference, Python's keywords and what a sweep recomputes all follow from it. After a change, run
//   cmake --build build --target generate

#include "vantage/sim/settings/table.hpp"

#include <algorithm>
#include <cmath>

#include "vantage/core/design/bounds/sites/site_bound.hpp"
#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/input/graphs/format.hpp"
#include "vantage/sim/input/tables/headers.hpp"
#include "vantage/sim/settings/readers.hpp"

// A Reader that stores the value in a member of Scenario; one that starts an optional section; and
// a Condition on the scenario `s`.
#define INTO(member) [](const Value& value, Scenario& s) { store(value, s.member); }
#define START(member) [](const Value&, Scenario& s) { s.member.emplace(); }
#define WHEN(condition) [](const Scenario& s) { return static_cast<bool>(condition); }

namespace vantage::keys {

namespace {

using enum Stage;

constexpr const char* kNone = "";
constexpr Commands kAll = Commands::all;
constexpr Commands kAndFill = Commands::place_and_fill;
constexpr const char* kNeedsPrior =
    "as it is set needs a prior, and signal has no band, history, kernel or covariance";
constexpr const char* kForOneVariable = "is in the units of one variable, and there are several";
constexpr const char* kNoBand = "there is no signal.band";
constexpr const char* kLearned = "the prior is learned from signal.history";
constexpr const char* kNoPoints = "this kind of graph has no points";
constexpr const char* kForCommunities = "it is for the kind communities";
constexpr const char* kIdealMac = "network.mac is ideal";

Default required() { return {"", Default::Kind::required}; }
Default implied(const char* yaml) { return {yaml, Default::Kind::implied}; }
Type automatic() { return word({"auto"}); }

/// The words that name the entries of a list.
template <class Entries, class Name>
Type word_of(const Entries& entries, Name name) {
  std::vector<std::string> names;
  names.reserve(std::size(entries));
  for (const auto& entry : entries) names.emplace_back(std::invoke(name, entry));
  return word(std::move(names));
}

bool has_random_edges(const Scenario& s) {
  return s.graph.generate && !s.graph.generate->has_points();
}
bool is_kind(const Scenario& s, Generated::Kind kind) {
  return s.graph.generate && s.graph.generate->kind == kind;
}
/// Whether the truth takes a list from the signal that was meant for another band.
bool misses_true_list(const Scenario& s, const std::string& key,
                      const std::vector<double>& values) {
  const TruthSpec& truth = s.simulation.truth.value();
  return s.find("simulation.truth." + key) == nullptr && values.size() > 1 &&
         count_of(values) != truth.width();
}
BandSpec& signal_of(Scenario& s) { return s.signal; }
BandSpec& truth_of(Scenario& s) { return s.simulation.truth.value(); }
bool is_learned(const Scenario& s) { return !s.signal.history.empty(); }
bool has_no_prior(const Scenario& s) { return !s.signal.has_prior(); }
bool has_several_variables(const Scenario& s) { return s.signal.variables.size() > 1; }
bool has_real_rows(const Scenario& s) { return is_learned(s) || !s.simulation.replay.empty(); }
bool has_limits(const Scenario& s) {
  return s.signal.limits.value_or(ValueRange()) != ValueRange();
}
bool has_budget(const Scenario& s) { return !s.design.budgets.empty() || s.design.seeks_target(); }
bool has_rounding(const Scenario& s) {
  return s.design.any_method(&Abilities::rounds) || s.design.any_method(&Abilities::is_users);
}
bool uses(const Scenario& s, std::string_view method) {
  return std::ranges::count(s.design.methods, method, &Method::name) > 0;
}
bool has_flat_prior(const Scenario& s) {
  return !is_learned(s) && s.signal.variance.kind == VarianceSpec::Kind::flat;
}
bool has_site_bounds(const Scenario& s) {
  return s.signal.has_prior() && has_site_relaxations(s.design.criterion) &&
         s.design.certify != false;
}
/// In a sweep over both models, a key of one model is in use.
bool is_always_ideal(const Scenario& s) {
  return !s.network->mote.contends() && s.swept.find("network.mac") == nullptr;
}
bool any_above(const std::vector<double>& values, double limit) {
  return std::ranges::any_of(values, [&](double value) { return value > limit; });
}

class TableBuilder {
 public:
  std::vector<Key> build() && {
    add("seed", whole(0, std::numeric_limits<Index>::max()), 1, cases, INTO(seed),
        "The seed of every random number")
        .invalidates_if(WHEN(s.graph.generate), graph);
    add("replicates", whole(1, 100'000), implied("1"), cases, INTO(replicates),
        "[Repeat](experiments.md#replicates) the scenario with `seed`, `seed` + 1, and so on, and "
        "give means and standard errors");
    add_graph();
    add_signal();
    add_band();
    add_noise();
    add_network();
    add_radio();
    add_goal();
    add_constraints();
    add_search();
    add("discs", word({"auto", "exact", "bounds", "off"}) | boolean(), "auto", cases, read_discs,
        "Compute the [Gershgorin discs](method.md#discs). With `auto` the radii are exact up to "
        "50,000 nodes, and upper bounds above. A grid turns them off by default")
        .with_flag("--discs", "", Syntax::toggle)
        .default_if(WHEN(s.graph.grid), "off")
        .default_in_place("off");
    add_simulation();
    add_output();
    add_input();
    add("sweep", map_of({}, 0), kNone, cases, nullptr,
        "Dotted keys, each with a list of values. [Every combination](#sweeps) is run");
    return std::move(keys_);
  }

 private:
  Key& add(std::string name, Type type, Default fallback, Stage stage, Reader read,
           const char* help) {
    return keys_.emplace_back(
        Key{std::move(name), std::move(type), std::move(fallback), stage, read, help});
  }

  void add_graph() {
    add("graph", section(), "{}", graph, nullptr,
        "The nodes, and the weights between them. Without it, the nodes are those of "
        "`signal.history` or `signal.covariance`")
        .refused_if(
            WHEN(!s.graph.generate && !s.graph.points && !s.graph.edges && !is_learned(s) &&
                 !s.signal.covariance),
            "needs generate, points or edges, unless there is signal.history or signal.covariance");
    add("graph.points", file(), kNone, graph, INTO(graph.points),
        "The stations, each with an id and x,y or lon,lat; other columns are their attributes. By "
        "default, the stations of the history")
        .with_flag("--points", "FILE", Syntax::text, kAndFill)
        .excludes("graph.generate");
    add_generator();
    add("graph.edges", file(), kNone, graph, INTO(graph.edges),
        "A [graph file](graphs.md) to use instead of nearest neighbours")
        .with_flag("--edges", "FILE", Syntax::text, kAndFill);
    add("graph.format", word_of(graph_formats(), [](const auto& format) { return format.name; }),
        kNone, graph, INTO(graph.format), "The format of `edges`, if its extension does not say")
        .refused_if(WHEN(!s.graph.edges), "is that of graph.edges, which is not given");
    add("graph.attributes", file(), kNone, graph, INTO(graph.attributes),
        "A table of ids and numbers, such as costs, whose columns count as those of the points")
        .with_flag("--attributes", "FILE", Syntax::text, kAndFill);
    add("graph.connect", section(), "{}", graph, nullptr, "Which points to join")
        .excludes("graph.edges");
    add("graph.connect.neighbors", whole(1, 100'000), Connection().neighbors, graph,
        INTO(graph.connect.neighbors),
        "Join two nodes if either is among this many nearest to the other")
        .excludes("graph.connect.radius")
        .unused_if(has_random_edges, kNoPoints);
    add("graph.connect.radius", number(kPositive), kNone, graph, read_radius,
        "Join all nodes within this distance")
        .unused_if(has_random_edges, kNoPoints);
    add("graph.kernel_width", number(kPositive), kNone, graph, INTO(graph.kernel_width),
        "The width of the Gaussian that [turns distances into weights](#edge-weights). By default "
        "it adapts to each edge")
        .refused_if(WHEN(s.graph.edges && s.input.edge_values != "distance"),
                    "and graph.edges cannot both be given")
        .unused_if(has_random_edges, kNoPoints);
    add("graph.laplacian", word({"combinatorial", "normalized"}), "combinatorial", graph,
        INTO(graph.laplacian),
        "The Laplacian whose eigenvectors make the band. A [learned "
        "prior](learning.md#many-stations) is shrunk toward them");
    add("graph.eigensolver", word({"auto", "multigrid"}), implied("auto"), graph,
        INTO(graph.always_multigrid),
        "With `auto`, one rank factorises a graph of up to 50,000 nodes. `multigrid` divides a "
        "small graph among the ranks too");
    add("graph.grid", section(), kNone, graph, START(graph.grid),
        "A [grid of candidates](placement.md#where-to-add) beside the listed nodes")
        .excludes("graph.edges")
        .refused_if(WHEN(s.signal.covariance),
                    "adds nodes that signal.covariance lacks; use signal.kernel");
    add("graph.grid.step", automatic() | number(kPositive) | text(), "auto", graph, read_grid_step,
        "Add a grid of candidates this far apart: in km for lon,lat, or with a unit as in "
        "`0.25deg`")
        .with_flag("--grid", "STEP");
    add("graph.grid.area", file(), kNone, graph, INTO(graph.grid->area),
        "The polygons that the grid fills; by default the stations' hull")
        .with_flag("--area", "FILE");
  }

  void add_generator() {
    using Kind = Generated::Kind;
    const Generated usual;
    add("graph.generate", section(), kNone, graph, START(graph.generate),
        "Made-up points in the unit square or cube, or a [random "
        "graph](experiments.md#graph-families)");
    add("graph.generate.kind",
        word({"uniform", "clustered", "grid", "erdos_renyi", "barabasi_albert", "watts_strogatz",
              "communities"}),
        "uniform", graph, INTO(graph.generate->kind),
        "How the points are spread, or the graph's family")
        .refused_if(WHEN(has_random_edges(s) && s.graph.edges),
                    "makes its own edges, and graph.edges is given");
    add("graph.generate.nodes", whole(1, kMaxNodes), required(), graph, INTO(graph.generate->nodes),
        "The number of nodes");
    add("graph.generate.dimensions", whole(2, 3), 2, graph, INTO(graph.generate->dimensions),
        "2 for the square, 3 for the cube")
        .unused_if(has_random_edges, kNoPoints);
    add("graph.generate.degree", number(kPositive), usual.degree, graph,
        INTO(graph.generate->degree), "The mean degree of a random graph")
        .refused_if(WHEN(has_random_edges(s) && s.graph.generate->degree + 1 >=
                                                    static_cast<double>(s.graph.generate->nodes)),
                    "must be below graph.generate.nodes minus 1")
        .refused_if(WHEN((is_kind(s, Kind::barabasi_albert) || is_kind(s, Kind::watts_strogatz)) &&
                         std::fmod(s.graph.generate->degree, 2) != 0),
                    "must be an even whole number for this kind")
        .unused_if(WHEN(!has_random_edges(s)), "points are joined by graph.connect");
    add("graph.generate.rewiring", number(kFraction), usual.rewiring, graph,
        INTO(graph.generate->rewiring), "The chance that `watts_strogatz` moves an edge")
        .unused_if(WHEN(!is_kind(s, Kind::watts_strogatz)), "it is for the kind watts_strogatz");
    add("graph.generate.communities", whole(2, 1'000'000), usual.communities, graph,
        INTO(graph.generate->communities), "The number of `communities`, which are of equal size")
        .refused_if(
            WHEN(is_kind(s, Kind::communities) &&
                 s.graph.generate->community_model().chance_within() >= 1),
            "are too small for graph.generate.degree; give fewer, a lower degree or more mixing")
        .unused_if(WHEN(!is_kind(s, Kind::communities)), kForCommunities);
    add("graph.generate.mixing", number(kFraction), usual.mixing, graph,
        INTO(graph.generate->mixing), "The fraction of the edges that lie between communities")
        .refused_if(WHEN(is_kind(s, Kind::communities) &&
                         s.graph.generate->community_model().chance_between() >= 1),
                    "needs more pairs between the communities than there are; lower it, or "
                    "graph.generate.degree")
        .unused_if(WHEN(!is_kind(s, Kind::communities)), kForCommunities);
  }

  void add_signal() {
    constexpr Index kMaxVariables = 20;
    constexpr Index kMaxCovariates = 12;
    add("signal", section(), "{}", prior, nullptr,
        "[The prior](#the-prior): what is known of the field before any reading");
    add("signal.history", one_or_more(file()), kNone, graph, INTO(signal.history),
        "Past [readings](readings.md) to [learn the prior](learning.md) from, in one file or "
        "several")
        .with_flag("--history", "FILE", Syntax::files, kAndFill);
    add("signal.variables",
        one_or_more_distinct(text(), kMaxVariables) | map_of(number(kPositive), 1, kMaxVariables),
        kNone, graph, read_variables,
        "What to read: columns of values, NetCDF variables, or values of a parameter column. A map "
        "such as `{A: 2, B: 1}` weighs [several](placement.md#several-variables)")
        .with_flag("--variables", "A,B", Syntax::names, kAll)
        .refused_if(WHEN(has_several_variables(s) && !is_learned(s)),
                    "names several, which needs signal.history");
    add("signal.covariates", one_or_more_distinct(text(), kMaxCovariates), kNone, prior,
        INTO(signal.covariates),
        "Numeric columns of the points, such as altitude, for [places with no "
        "history](learning.md#at-places-with-no-history)")
        .with_flag("--covariates", "A,B", Syntax::names, kAndFill)
        .refused_if(WHEN(!is_learned(s)),
                    "needs signal.history, from which their effect is learned")
        .refused_if(WHEN(s.graph.grid),
                    "are missing for the cells of graph.grid; list the candidates in the table of "
                    "points instead, each with its covariates, or leave the covariates out");
    add("signal.covariance", file(), kNone, graph, INTO(signal.covariance),
        "[The stations' covariance](placement.md#with-your-own-covariance) in place of a history: "
        "a square table with ids, or .npy")
        .with_flag("--covariance", "FILE")
        .excludes("signal.history")
        .excludes("signal.band")
        .excludes("signal.kernel");
    add("signal.kernel", section(), kNone, prior, START(signal.kernel),
        "A [variogram](#kernels) in place of a history, such as `{kind: exponential, range: 50, "
        "variance: 4}`")
        .with_flag("--kernel", "{...}", Syntax::yaml)
        .excludes("signal.history")
        .excludes("signal.band");
    add("signal.kernel.kind", word_of(Variogram::kKinds, std::identity()), "exponential", prior,
        INTO(signal.kernel->kind), "How the correlation falls with distance");
    add("signal.kernel.range", number(kPositive), required(), prior, INTO(signal.kernel->range),
        "The scale of distance: km for lon,lat, and otherwise in the units of x and y");
    add("signal.kernel.variance", number(kPositive), 1, prior, INTO(signal.kernel->variance),
        "The partial sill");
    add("signal.kernel.nugget", number(kNotNegative), 0, prior, INTO(signal.kernel->nugget),
        "The variance that each node has to itself. It is part of the field, not noise");
    add("signal.kernel.smoothness", number({Variogram::kMinSmoothness, Variogram::kMaxSmoothness}),
        0.5, prior, INTO(signal.kernel->smoothness), "The smoothness of the kind `matern`")
        .unused_if(WHEN(s.signal.kernel->kind != Variogram::Kind::matern),
                   "it is for the kind matern");
    add("signal.persistence", number({-1, 1}), kNone, prior, INTO(signal.persistence),
        "The correlation of one round's coefficients with the last round's. It replaces any "
        "learned dynamics")
        .refused_if(WHEN(s.signal.has_prior() && has_flat_prior(s)),
                    "needs a prior; signal.variance is flat")
        .unused_if(has_no_prior, kNoBand)
        .unused_if(
            WHEN(!has_real_rows(s) && (s.simulation.rounds == 1 || s.simulation.trials == 0)),
            "there is no history, no replay, and no trial of several simulation.rounds, though a "
            "stored model keeps it");
    add("signal.transform", word({"auto", "none", "sqrt", "log"}), implied("auto"), prior,
        read_transform,
        "The [scale](learning.md#transforms) on which the readings are modelled. Errors stay in "
        "the readings' units")
        .with_flag("--transform", "auto|none|sqrt|log", Syntax::text, kAndFill)
        .unused_if(WHEN(s.signal.history.empty()), "there is no history");
    add("signal.limits", word({"auto", "none"}) | section(), implied("auto"), prior, read_limits,
        "The [range of the estimates](estimates.md#limits-on-the-estimates)")
        .refused_if(WHEN(has_several_variables(s) && has_limits(s)), kForOneVariable)
        .unused_if(WHEN(has_limits(s) && !has_real_rows(s)),
                   "there is no history and no replay, though a stored model keeps it");
    add("signal.limits.min", number(), kNone, prior, INTO(signal.limits->min),
        "The least estimate; 0 by default if the readings come near 0 and none is below")
        .with_flag("--value-min", "VALUE", Syntax::yaml, kAndFill);
    add("signal.limits.max", number(), kNone, prior, INTO(signal.limits->max),
        "The greatest estimate")
        .with_flag("--value-max", "VALUE", Syntax::yaml, kAndFill)
        .refused_if(WHEN(s.signal.limits->max <= s.signal.limits->min),
                    "must be above signal.limits.min");
  }

  void add_band() {
    add("signal.band", one_or_more_distinct(whole(1, kMaxNodes)) | automatic(), kNone, basis,
        read_band,
        "The eigenvectors that span the field: a count of the lowest, or a list counted from 1. "
        "`auto` is twice the number of sites, within 20 to 200, plus one for each further "
        "component");
    add("signal.mean", one_or_more(number()) | text(), 0, prior, read_mean,
        "With a band, the mean of all coefficients or of each. With a kernel, the field's mean or "
        "`unknown`. With a covariance, the field's mean or a column of the points")
        .unused_if(is_learned, kLearned)
        .unused_if(has_no_prior, kNoBand)
        .unused_if(has_flat_prior, "signal.variance is flat");
    add("signal.variance", one_or_more(number(kPositive)) | word({"flat"}) | section(), 1, prior,
        read_variance,
        "The variance of all the band's coefficients, or of each; `flat` if nothing is known; or a "
        "function of the eigenvalue λ, by the keys below")
        .excludes("signal.kernel")
        .excludes("signal.covariance")
        .unused_if(is_learned, kLearned)
        .unused_if(has_no_prior, kNoBand);
    add_variance_forms<signal_of>("signal.variance");
    add("signal.variance.scale", number(kPositive), kNone, prior, INTO(signal.variance.scale),
        "Another place for the `scale` of `heat` or `matern`");
  }

  template <BandSpec& (*kSpecOf)(Scenario&)>
  void add_variance_forms(const std::string& key) {
    const Reader scale = [](const Value& value, Scenario& s) {
      store(value, kSpecOf(s).variance.scale);
    };
    add(key + ".heat", section(), kNone, prior, nullptr, "The variance is scale × exp(−time × λ)");
    add(
        key + ".heat.time", number(kNotNegative), required(), prior,
        [](const Value& value, Scenario& s) { store(value, kSpecOf(s).variance.time); },
        "A longer time gives a smoother field");
    add(key + ".heat.scale", number(kPositive), 1, prior, scale, "The variance at λ = 0")
        .excludes(key + ".scale");
    add(key + ".matern", section(), kNone, prior, nullptr,
        "The variance is scale × (1 + range² λ / (2 smoothness))^−smoothness")
        .excludes(key + ".heat");
    add(
        key + ".matern.range", number(kPositive) | automatic(), "auto", prior,
        [](const Value& value, Scenario& s) { store(value, kSpecOf(s).variance.range); },
        "With `auto` the variance falls to 1% at the top of the band, and nodes of a small "
        "component get no more variance than the others have on average");
    add(
        key + ".matern.smoothness", number(kPositive), 1.5, prior,
        [](const Value& value, Scenario& s) { store(value, kSpecOf(s).variance.smoothness); },
        "A larger value gives a smoother field");
    add(key + ".matern.scale", number(kPositive), 1, prior, scale, "The variance at λ = 0")
        .excludes(key + ".scale");
  }

  void add_truth() {
    add("simulation.truth", section(), kNone, prior, read_truth,
        "[The signal that is really there](experiments.md#a-wrong-prior), while design and "
        "estimate use `signal` and `noise`. What it leaves out is as in those")
        .refused_if(WHEN(!s.signal.has_band() || is_learned(s)),
                    "needs signal.band, and no signal.history")
        .refused_if(WHEN(s.simulation.truth->variance.kind == VarianceSpec::Kind::flat),
                    "needs a variance, since signal.variance is flat")
        .refused_if(WHEN(misses_true_list(s, "mean", s.signal.mean)),
                    "needs a mean, since the list signal.mean is for another band")
        .refused_if(WHEN(misses_true_list(s, "variance", s.signal.variance.values)),
                    "needs a variance, since the list signal.variance is for another band");
    add("simulation.truth.band", one_or_more_distinct(whole(1, kMaxNodes)) | word({"all"}), kNone,
        basis, read_true_band, "Its eigenvectors; `all` is the whole spectrum");
    add("simulation.truth.mean", one_or_more(number()), kNone, prior, read_true_mean,
        "The mean of all its coefficients, or of each");
    add("simulation.truth.variance", one_or_more(number(kNotNegative)) | section(), kNone, prior,
        read_true_variance, "Their variance, in the forms of `signal.variance`");
    add_variance_forms<truth_of>("simulation.truth.variance");
    add("simulation.truth.out_of_band", number(kNotNegative), implied("0"), prior,
        INTO(simulation.truth->out_of_band),
        "The variance along each eigenvector outside its band. These need not be computed");
    add("simulation.truth.noise", number(kNotNegative), kNone, prior, INTO(simulation.truth->noise),
        "The real noise variance of one reading");
  }

  void add_noise() {
    add("noise", section(), "{}", cases, nullptr, "The error of the sensors");
    add("noise.variance", one_or_more(number(kNotNegative)) | automatic() | text(), "auto", cases,
        read_noise,
        "The [noise variance](#automatic-noise) of one reading, or a column of the points that has "
        "it. A list gives a case for each")
        .with_flag("--noise", "VARIANCE", Syntax::yaml)
        .refused_if(WHEN(has_several_variables(s) &&
                         (!s.noise.column.empty() || any_above(s.noise.variances, 0))),
                    kForOneVariable)
        .refused_if(WHEN(has_no_prior(s) && !s.noise.column.empty()), kNeedsPrior);
  }

  void add_network() {
    const Mote mote;
    add("network", section(), kNone, cases, START(network),
        "The [radio network](network.md) that carries the readings")
        .refused_if(has_several_variables,
                    "is simulated for one variable; score the design for each with design.given")
        .refused_if(has_no_prior, kNeedsPrior);
    add("network.sinks", nodes(), required(), cases, INTO(network->sinks),
        "The nodes that collect the readings. They have mains power and never fail");
    add("network.links", file(), kNone, cases, INTO(network->links),
        "A table of `from,to,delivery`, or a [measured trace](network.md#measured-traces)");
    add("network.channel", whole(0, 1000), kNone, cases, INTO(network->trace_channel),
        "The one channel of a trace to use; by default all")
        .refused_if(WHEN(!s.network->links), "chooses among those of a trace in network.links");
    add("network.mac", word({"ideal", "csma"}), "ideal", cases, INTO(network->mote.mac),
        "With `csma`, motes [contend](network.md#contention) for the channel");
    add("network.retries", whole(0, 1000), mote.retries, cases, INTO(network->mote.retries),
        "Further attempts on each hop");
    add("network.payload_bytes", whole(1, Mote::kMaxFrameBytes - mote.mac_bytes()),
        mote.payload_bytes, cases, read_payload, "The size of a reading");
    add("network.round_seconds", number(kPositive), mote.round_seconds, cases,
        INTO(network->mote.round_seconds), "The length of a round");
    add("network.window_seconds", number({0, kMaxWindowSeconds}) | automatic(), "auto", cases,
        read_window,
        "Under `csma`, each reading is sent at a random time within this much of the round's "
        "start. `auto` is a tenth of the round")
        .unused_if(is_always_ideal, kIdealMac);
    add("network.queue_packets", whole(1, 1'000'000), mote.queue_packets, cases,
        INTO(network->mote.queue_packets), "Under `csma`, the packets that a mote can hold")
        .unused_if(is_always_ideal, kIdealMac);
    add("network.battery_joules", number(kPositive), mote.battery_joules, cases,
        INTO(network->mote.battery_joules), "The energy that a mote starts with");
    add("network.transmit_mw", number(kNotNegative), mote.transmit_mw, cases,
        INTO(network->mote.transmit_mw), "The radio's power while it sends");
    add("network.receive_mw", number(kNotNegative), mote.receive_mw, cases,
        INTO(network->mote.receive_mw), "The radio's power while it receives");
    add("network.idle_mw", number(kNotNegative), mote.idle_mw, cases, INTO(network->mote.idle_mw),
        "The radio's power while it is awake and idle");
    add("network.duty_cycle", number(kFraction), mote.duty_cycle, cases,
        INTO(network->mote.duty_cycle), "The fraction of a round in which the radio is awake");
    add("network.sleep_mw", number(kNotNegative), mote.sleep_mw, cases,
        INTO(network->mote.sleep_mw), "The radio's power while it sleeps")
        .unused_if(WHEN(s.network->mote.duty_cycle == 1 && !s.swept.find("network.duty_cycle")),
                   "network.duty_cycle is 1");
    add("network.baseline_mw", number(kNotNegative), mote.baseline_mw, cases,
        INTO(network->mote.baseline_mw), "The power of the rest of the mote, at all times");
    add("network.failure_rate", number(kFraction), mote.failure_rate, cases,
        INTO(network->mote.failure_rate),
        "The chance that a mote fails for good at the start of a round")
        .unused_if(WHEN(s.simulation.trials == 0 && !has_real_rows(s)), "simulation.trials is 0");
  }

  void add_radio() {
    constexpr Range kDecibels{-300, 300};
    const Channel channel;
    add("network.radio", section(), "{}", cases, nullptr, "Links from the nodes' distances")
        .excludes("network.links");
    add("network.radio.metres_per_unit", number(kPositive) | automatic(), "auto", cases,
        read_radio_scale,
        "The length of a unit of distance. `auto` is 1000 for lon,lat, and otherwise 1");
    add("network.radio.tx_power_dbm", number(kDecibels), channel.tx_power_dbm, cases,
        INTO(network->channel.tx_power_dbm), "The transmitted power");
    add("network.radio.reference_loss_db", number(kDecibels), channel.reference_loss_db, cases,
        INTO(network->channel.reference_loss_db), "The path loss at 1 m");
    add("network.radio.path_loss_exponent", number({0, 20, true}), channel.path_loss_exponent,
        cases, INTO(network->channel.path_loss_exponent),
        "The growth of the loss with log distance");
    add("network.radio.shadowing_db", number({0, 100}), channel.shadowing_db, cases,
        INTO(network->channel.shadowing_db),
        "The deviation of a loss that is fixed for each pair of motes");
    add("network.radio.fading_db", number({0, 100}), channel.fading_db, cases,
        INTO(network->channel.fading_db), "The deviation of a loss that is drawn for each frame");
    add("network.radio.noise_floor_dbm", number(kDecibels), channel.noise_floor_dbm, cases,
        INTO(network->channel.noise_floor_dbm), "The noise at a receiver");
    add("network.radio.sensitivity_dbm", number(kDecibels), channel.sensitivity_dbm, cases,
        INTO(network->channel.sensitivity_dbm), "No weaker frame is received");
    add("network.radio.cca_threshold_dbm", number(kDecibels) | automatic(), "auto", cases,
        read_busy_threshold,
        "Under `csma`, the power at which the channel is busy. `auto` is 10 dB over the "
        "sensitivity")
        .unused_if(is_always_ideal, kIdealMac);
  }

  void add_goal() {
    constexpr double kMaxContending = 1e6;
    add("design", section(), required(), cases, nullptr,
        "What to choose, and within which [constraints](constraints.md)")
        .refused_if(WHEN(!has_budget(s) && s.design.given.empty()),
                    "needs budget or target_rmse, or add");
    add("design.cost", text(), kNone, cases, INTO(design.cost_column),
        "The column of the points that has the cost of a reading")
        .with_flag("--cost", "COLUMN")
        .needs(&Abilities::honours_constraints)
        .unused_if(
            WHEN(s.design.cost_column.empty()),
            "design.add counts the new sites; design.budget beside it limits what they cost");
    add("design.budget", one_or_more(number(kNotNegative)), kNone, cases, read_budget,
        "How many stations or readings to choose; with a cost, the most to spend. A list gives a "
        "case for each")
        .with_flag("--budget", "M,...", Syntax::yaml)
        .refused_if(WHEN(s.network && s.network->mote.contends() && s.design.cost_column.empty() &&
                         any_above(s.design.budgets, kMaxContending)),
                    "is over a million readings, the most that network.mac csma sends in a round");
    add("design.target_rmse", number(kPositive) | map_of(number(kPositive)), kNone, cases,
        read_target_rmse,
        "Instead of a budget, the error to reach, with any network's losses counted. For several "
        "variables, a map from their names")
        .with_flag("--target-rmse", "E", Syntax::yaml)
        .excludes("design.budget")
        .needs(&Abilities::meets_target)
        .refused_if(
            WHEN(s.design.methods.size() == 1 && s.design.any_method(&Abilities::takes_given)),
            "is a goal for a method that chooses sites, and given only scores them")
        .refused_if(WHEN(s.simulation.least_squares),
                    "is a goal for the MMSE estimate; for least squares set signal.variance to "
                    "flat instead");
    add("design.given", nodes() | map_of(nodes()), kNone, cases, read_given,
        "[Your own design](#scoring-your-own-designs) to score beside `best`, or several, each "
        "with a name. It sets the budget if there is none")
        .with_flag("--given", "[NAME=]IDS|FILE", Syntax::designs)
        .unused_if(WHEN(has_budget(s) && !s.design.any_method(&Abilities::takes_given)),
                   "none of design.methods scores it");
    add("design.add", one_or_more(whole(0, kMaxBudget)) | automatic(), kNone, cases, read_add,
        "Keep every station that still reports, and [choose this many "
        "more](placement.md#where-to-add). `auto` leaves the number to the budget or the target")
        .with_flag("--add", "N", Syntax::yaml);
    add("design.criterion", word_of(objectives(), &CriterionObjective::name), "A", cases,
        read_criterion,
        "`A`: the least squared error. `D`: the most information, or entropy. `E`: the best worst "
        "case")
        .with_flag("--criterion", "A|D|E")
        .invalidates_if(WHEN(s.signal.covariance), prior)
        .unused_if(has_no_prior, "there is no prior");
    add("design.targets", text() | list_of(text(), 0), kNone, cases, read_targets,
        "Where the error matters: a column of weights, or in a scenario a list of ids")
        .with_flag("--targets", "COLUMN")
        .refused_if(WHEN(!objective_of(s.design.criterion).is_error()),
                    "weight the squared error, which needs criterion A")
        .refused_if(has_no_prior, kNeedsPrior);
  }

  void add_constraints() {
    add("design.existing", nodes(), kNone, cases, INTO(design.existing),
        "Stations that stay, outside the budget")
        .with_flag("--existing", "IDS|FILE|COLUMN", Syntax::nodes);
    add("design.forbidden", nodes(), kNone, cases, read_forbidden,
        "Stations, or files of polygons, that are off limits")
        .with_flag("--forbidden", "IDS|FILE|COLUMN", Syntax::nodes);
    add("design.stopped", word({"drop", "keep"}), implied("drop"), prior,
        INTO(design.keeps_stopped),
        "Whether [stations that have stopped reporting](placement.md#stations-that-do-not-report) "
        "may be chosen")
        .with_flag("--stopped", "drop|keep")
        .unused_if(WHEN(!is_learned(s)), "there is no signal.history");
    add("design.repeats", boolean() | whole(1, kMaxBudget), "true", cases, read_repeats,
        "Whether a node may be read more than once, or the most readings at a node. `add` makes "
        "the default false")
        .default_if(WHEN(s.design.adds), "false")
        .default_in_place("false");
    add("design.spacing", number(kNotNegative), implied("0"), cases, INTO(design.spacing),
        "The least distance between sites; km for lon,lat")
        .with_flag("--spacing", "DISTANCE", Syntax::yaml)
        .needs(&Abilities::honours_constraints);
    add("design.regions", section(), kNone, cases, START(design.regions),
        "Limits on the number of sites in each region")
        .needs(&Abilities::honours_constraints)
        .unused_if(WHEN(s.design.regions->min == 0 && s.design.regions->max == kNoLimit),
                   "it has neither min nor max");
    add("design.regions.column", text(), required(), cases, INTO(design.regions->column),
        "The column of the points that has each station's region")
        .with_flag("--regions", "COLUMN");
    add("design.regions.min", whole(0, kMaxBudget), 0, cases, INTO(design.regions->min),
        "The fewest sites in each region")
        .with_flag("--region-min", "N", Syntax::yaml);
    add("design.regions.max", whole(0, kMaxBudget), kNone, cases, INTO(design.regions->max),
        "The most sites in each region")
        .with_flag("--region-max", "N", Syntax::yaml)
        .refused_if(WHEN(s.design.regions->max < s.design.regions->min),
                    "is below design.regions.min, so the two conflict");
    add("design.lifetime", number(kPositive), kNone, cases, INTO(design.lifetime),
        "The rounds that every battery of the network must last")
        .needs(&Abilities::honours_constraints)
        .refused_if(WHEN(!s.network), "needs a network");
  }

  void add_search() {
    const DesignSpec usual;
    constexpr const char* kForAlignment = "it is for the method disc_alignment";
    add("design.methods", one_or_more_distinct(word_of(design_methods(), &Method::name)), "[best]",
        cases, read_methods,
        "The [methods](methods.md) to compare. With `given`, the default is `[given, best]`")
        .default_if(WHEN(!s.design.given.empty()), "[given, best]");
    add("design.effort", number({0, 1e6}), usual.effort, cases, INTO(design.effort),
        "How hard to search: it scales the work of `best` and of the bounds. 0 only descends from "
        "the starting designs")
        .with_flag("--effort", "X", Syntax::yaml)
        .unused_if(WHEN(!s.design.any_method(&Abilities::uses_effort) && !has_site_bounds(s)),
                   "it scales the work of " + methods_with(&Abilities::uses_effort) +
                       ", and of the bounds for criteria A and D");
    add("design.certify", boolean() | automatic(), "auto", cases, INTO(design.certify),
        "Whether to solve the relaxation just to tighten the bound. `auto` does so up to 50,000 "
        "nodes")
        .unused_if(WHEN(has_no_prior(s) && s.design.certify == true), "there is no prior")
        .unused_if(WHEN(s.design.certify == false &&
                        std::ranges::any_of(s.design.methods, &Method::relaxes)),
                   "one of design.methods solves the relaxation anyway");
    add("design.rounding", word({"random", "spread", "independent"}), "random", cases,
        INTO(design.rounding),
        "How a method's shares [become readings](methods.md#rounding): by chance alone, balanced "
        "over the graph, or drawn with replacement")
        .refused_if(
            WHEN(s.design.rounding == RoundingRule::independent && s.design.repeats != kNoLimit),
            "independent may read a node any number of times, so it needs design.repeats: true")
        .unused_if(WHEN(!has_rounding(s)), "none of design.methods rounds");
    add("design.draws", whole(0, 10'000'000), usual.draws, cases, INTO(design.draws),
        "The random roundings that are averaged in `over_draws`")
        .unused_if(WHEN(s.design.draws > 0 && !has_rounding(s)), "none of design.methods rounds")
        .unused_if(WHEN(s.design.draws > 0 && has_no_prior(s)), "there is no prior");
    add("design.delivery_aware", boolean(), "true", cases, INTO(design.delivery_aware),
        "Whether to design for the network's packet loss")
        .unused_if(WHEN(!s.network), "there is no network")
        .unused_if(WHEN(!s.design.any_method(&Abilities::aware_of_loss)),
                   "only " + methods_with(&Abilities::aware_of_loss) + " designs for packet loss");
    add("design.proxy_order", whole(1, 10), usual.proxy_order, cases, INTO(design.proxy_order),
        "The order of the method `spectral_proxies`")
        .unused_if(WHEN(!uses(s, "spectral_proxies")), "it is for the method spectral_proxies");
    add("design.alignment", section(), "{}", cases, nullptr,
        "Settings of the method `disc_alignment`");
    add("design.alignment.mu", number(kPositive), usual.alignment.mu, cases,
        INTO(design.alignment.mu),
        "The weight of smoothness against a reading, also in the estimate with no prior")
        .unused_if(WHEN(s.signal.has_prior() && !uses(s, "disc_alignment")), kForAlignment);
    add("design.alignment.hops", whole(1, 10'000), usual.alignment.hops, cases,
        INTO(design.alignment.hops), "The farthest that a site covers")
        .unused_if(WHEN(!uses(s, "disc_alignment")), kForAlignment);
  }

  void add_simulation() {
    add("simulation", section(), "{}", cases, nullptr, "How each design is tried out");
    add("simulation.trials", whole(0, 1'000'000'000), 1000, cases, INTO(simulation.trials),
        "Simulated acquisitions; 0 skips them. With no prior the default is 16, since each trial "
        "then solves on the whole graph. With replicates it is 0, unless there is a network or "
        "several rounds")
        .default_if(has_no_prior, "16")
        .default_if(WHEN(s.replicates > 1 && !s.network && !s.find("simulation.rounds")), "0");
    add("simulation.rounds", whole(1, 10'000'000), 1, cases, INTO(simulation.rounds),
        "The acquisitions in one trial")
        .refused_if(WHEN(has_no_prior(s) && s.simulation.rounds > 1), kNeedsPrior)
        .unused_if(WHEN(s.simulation.trials == 0), "simulation.trials is 0");
    add("simulation.estimator", word({"mmse", "least_squares"}), "mmse", cases,
        INTO(simulation.least_squares),
        "`least_squares` ignores the prior, and is undetermined when the sites do not span the "
        "band")
        .refused_if(WHEN(s.simulation.least_squares && has_several_variables(s)),
                    "must be mmse for several variables")
        .refused_if(WHEN(s.simulation.least_squares && has_no_prior(s)), kNeedsPrior)
        .refused_if(WHEN(s.simulation.least_squares && (s.signal.kernel || s.signal.covariance)),
                    "must be mmse, which is kriging, for signal.kernel or signal.covariance");
    add("simulation.replay", one_or_more(file()), kNone, prior, INTO(simulation.replay),
        "Later readings to score each design on")
        .with_flag("--replay", "FILE", Syntax::files);
    add_truth();
  }

  void add_output() {
    add("output", section(), "{}", cases, nullptr, "What is [written](outputs.md)");
    add("output.model", boolean(), "true", cases, INTO(store_model), "Whether to write `model/`");
    add(
        "output.basis", file(), kNone, cases,
        [](const Value& value, Scenario& s) { s.basis_file = value.output_file(); },
        "A file that [keeps the eigenvectors](#reusing-eigenvectors) for later runs")
        .unused_if(WHEN(!s.signal.has_band()), kNoBand);
    add("output.error_curve", boolean(), implied("true"), cases, INTO(error_curve),
        "Whether a placement study works out [how many sites are "
        "enough](report.md#how-many-are-enough)");
    add("output.edges", boolean(), implied("false"), cases, INTO(writes_edges),
        "Whether to write `edges.csv`, and `links.csv` for a network");
    add("output.decibels", boolean(), implied("false"), cases, INTO(decibels),
        "Whether the report's curves of errors start in dB");
    add("output.title", text(), kNone, cases, INTO(title),
        "The title of the report; by default it names the data")
        .with_flag("--title", "TEXT");
    add("output.unit", text(), kNone, cases, INTO(unit),
        "The unit of the readings, if the file does not say; nothing is converted")
        .with_flag("--unit", "TEXT")
        .refused_if(has_several_variables, "is that of one variable, and there are several");
  }

  void add_input() {
    add("input", section(), kNone, graph, nullptr,
        "How to [read files](inputs.md) where vantage's guess is wrong or impossible");
    constexpr Index kMaxLines = 10'000'000;
    add("input.columns", map_of(text(), 0, kNoLimit, column_roles()), kNone, graph, read_columns,
        "The column of a role such as `id`, `lon`, `lat`, `time` or `station`: a header, a "
        "position such as `#3`, several joined as in `A+B`, or `none`")
        .with_flag("--column", "ROLE=NAME", Syntax::entries, kAll);
    add("input.columns.id", text(), kNone, graph, nullptr, "The column of station ids")
        .with_flag("--id-column", "NAME");
    add("input.columns.time", text(), kNone, graph, nullptr, "The column of times")
        .with_flag("--time-column", "NAME", Syntax::text, kAll);
    add("input.where", text() | list_of(text(), 0) | map_of(one_or_more(text()), 0), kNone, graph,
        read_where, "Keep only the rows with `COLUMN=VALUE`, or with `COLUMN!=VALUE`")
        .with_flag("--where", "COLUMN=VALUE", Syntax::texts, kAll);
    add("input.missing", one_or_more(text()), kNone, graph, INTO(input.missing),
        "A code for a missing reading, such as -999")
        .with_flag("--missing", "CODE", Syntax::texts, kAll);
    add("input.sheet", text(), kNone, graph, INTO(input.sheet),
        "The sheet, layer or member of a file that has several; `*` takes all")
        .with_flag("--sheet", "NAME", Syntax::text, kAll);
    add("input.step", text(), kNone, graph, read_time_step,
        "Average into steps of `s`, `min`, `h`, `d` or `month`; `none` turns alignment off")
        .with_flag("--step", "1h", Syntax::text, kAll);
    add("input.time_zone", text(), kNone, graph, read_time_zone,
        "The zone of times that have no offset, such as Europe/Paris")
        .with_flag("--time-zone", "ZONE", Syntax::text, kAll);
    add("input.date_order", word({"dmy", "mdy", "ymd"}), kNone, graph, INTO(input.date_order),
        "How to read 01/02/2024")
        .with_flag("--date-order", "dmy|mdy|ymd", Syntax::text, kAll);
    add("input.decimal", word({"point", "comma"}), kNone, graph, INTO(input.decimal),
        "How to read 1,234")
        .with_flag("--decimal", "point|comma", Syntax::text, kAll);
    add("input.delimiter", word({"comma", "semicolon", "tab", "bar", "space"}), kNone, graph,
        INTO(input.delimiter), "What separates the cells");
    add("input.header_line", whole(0, kMaxLines), kNone, graph, INTO(input.text.header_line),
        "The header's line in the readings, or else in the points; 0 if there is none")
        .with_flag("--header-line", "N", Syntax::yaml, kAll);
    add("input.skip_lines", whole(0, kMaxLines), kNone, graph, INTO(input.text.skip_lines),
        "How many lines to drop above a table with no header")
        .with_flag("--skip-lines", "N", Syntax::yaml, kAll);
    add("input.widths", one_or_more(whole(1, kMaxLines)), kNone, graph, INTO(input.text.widths),
        "The widths of fixed columns. The rest of a line is one more column")
        .with_flag("--widths", "11,4,2", Syntax::yaml, kAll);
    add("input.time_format", text(), kNone, graph, INTO(input.time_format),
        "The form of the times, as for `strptime`; `none` takes them as labels")
        .with_flag("--time-format", "FORMAT", Syntax::text, kAll);
    add("input.station_from", word({"file", "folder"}), kNone, graph, INTO(input.station_from),
        "Where a file for each station has its id")
        .with_flag("--station-from", "file|folder", Syntax::text, kAll);
    add("input.screen", word({"auto", "keep_constant", "off"}), implied("auto"), graph,
        INTO(input.screen), "Whether to [set aside faulty readings](screening.md)")
        .with_flag("--screen", "auto|keep_constant|off", Syntax::text, kAll);
    add("input.circular", boolean() | automatic(), implied("auto"), graph, INTO(input.circular),
        "The readings are [directions in degrees](screening.md#directions)")
        .with_flag("--circular", "", Syntax::toggle, kAll);
    add("input.encoding", text(), kNone, graph, INTO(input.encoding),
        "The files' encoding, if it is not Unicode")
        .with_flag("--encoding", "NAME", Syntax::text, kAll);
    add("input.crs", text(), kNone, graph, INTO(input.crs),
        "The reference system of x and y, if the file does not say; or `planar`")
        .with_flag("--crs", "EPSG:25832", Syntax::text, kAll);
    add("input.id_case", word({"exact", "ignore"}), kNone, graph, INTO(input.id_case),
        "Whether Hill and HILL are two nodes")
        .with_flag("--id-case", "exact|ignore");
    add("input.null_island", word({"keep", "drop"}), kNone, graph, INTO(input.null_island),
        "Whether lon,lat 0,0 is a place")
        .with_flag("--null-island", "keep|drop");
    add("input.edge_values", word({"weight", "distance"}), kNone, graph, INTO(input.edge_values),
        "What the numbers in a [graph file](graphs.md) are")
        .with_flag("--edge-values", "weight|distance");
    add("input.closed_links", word({"keep", "drop"}), kNone, graph, INTO(input.closed_links),
        "Whether EPANET's closed pipes are edges")
        .with_flag("--closed-links", "keep|drop");
  }

  std::vector<Key> keys_;
};

}  // namespace

const std::vector<Key>& table() {
  static const std::vector<Key> keys = TableBuilder().build();
  return keys;
}

std::vector<const Key*> flags_of(std::string_view command) {
  std::vector<const Key*> flagged;
  for (const Key& key : table()) {
    if (!key.flag) continue;
    const Commands commands = key.flag->commands;
    if (command == "place" || (command == "reconstruct" && commands == kAll) ||
        (command == "fill" && (commands != Commands::place || key.is_for_reading())))
      flagged.push_back(&key);
  }
  return flagged;
}

}  // namespace vantage::keys

#undef INTO
#undef START
#undef WHEN
