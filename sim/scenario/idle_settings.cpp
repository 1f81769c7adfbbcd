#include <fmt/core.h>

#include <algorithm>

#include "vantage/core/design/bounds/sites/site_bound.hpp"
#include "vantage/sim/scenario/scenario.hpp"

namespace vantage {

namespace {

struct IdleSetting {
  std::string_view key;
  bool idle;  ///< for a key with a default, only if it has another value
  std::string reason;
};

std::vector<IdleSetting> idle_in_signal(const Scenario& scenario) {
  const SignalSpec& signal = scenario.signal;
  const SimulationSpec& simulation = scenario.simulation;
  const bool learned = !signal.history.empty();
  const bool rebuilds_rows = learned || !simulation.replay.empty();
  const std::string stored = scenario.store_model ? ", though the stored model keeps it" : "";
  const bool has_mean = std::ranges::any_of(signal.mean, [](double mean) { return mean != 0; });
  return {
      {"signal.mean", learned, "the prior is learned from signal.history"},
      {"signal.variance", learned, "the prior is learned from signal.history"},
      {"signal.mean", !learned && has_mean && signal.variance.kind == VarianceSpec::Kind::flat,
       "signal.variance is flat"},
      {"signal.mean", !signal.has_prior(), "there is no signal.band"},
      {"signal.variance", !signal.has_prior(), "there is no signal.band"},
      {"signal.persistence", !signal.has_prior(), "there is no signal.band"},
      {"signal.persistence",
       signal.has_prior() && !rebuilds_rows && (simulation.rounds == 1 || simulation.trials == 0),
       "there is no history, no replay, and no trial of several simulation.rounds" + stored},
      {"signal.limits", !rebuilds_rows && signal.limits.value_or(ValueRange()) != ValueRange(),
       "there is no history and no replay" + stored},
      {"signal.kernel.smoothness", signal.kernel && signal.kernel->kind != Variogram::Kind::matern,
       "it is for the kind matern"},
      {"output.basis", !signal.has_band(), "there is no signal.band"},
  };
}

std::vector<IdleSetting> idle_in_design(const Scenario& scenario) {
  const DesignSpec& design = scenario.design;
  const RegionSpec regions = design.regions.value_or(RegionSpec());
  const bool has_prior = scenario.signal.has_prior();
  const bool bounds_sites =
      has_prior && has_site_relaxations(design.criterion) && design.certify != false;
  const auto uses = [&](auto choose) {
    return std::ranges::count(design.methods, choose, &Method::choose) > 0;
  };
  const AlignmentOptions usual;
  const bool has_budget = !design.budgets.empty() || design.seeks_target();
  return {
      {"design.given", has_budget && !design.any_method(&Abilities::takes_given),
       "none of design.methods scores it"},
      {"design.draws",
       design.draws != DesignSpec().draws && design.draws > 0 &&
           std::ranges::none_of(design.methods, &Method::rounds),
       "none of design.methods rounds"},
      {"design.draws",
       !has_prior && design.draws != DesignSpec().draws && design.draws > 0 &&
           std::ranges::any_of(design.methods, &Method::rounds),
       "there is no prior"},
      {"design.effort",
       design.effort != DesignSpec().effort && !design.any_method(&Abilities::uses_effort) &&
           !bounds_sites,
       "it scales the work of " + methods_with(&Abilities::uses_effort) +
           ", and of the bounds for criteria A and D"},
      {"design.criterion", !has_prior && design.criterion != DesignSpec().criterion,
       "there is no prior"},
      {"design.certify", !has_prior && design.certify == true, "there is no prior"},
      {"design.proxy_order",
       design.proxy_order != DesignSpec().proxy_order && !uses(&choose_by_spectral_proxies),
       "it is for the method spectral_proxies"},
      {"design.alignment.mu",
       design.alignment.mu != usual.mu && has_prior && !uses(&choose_by_disc_alignment),
       "it is for the method disc_alignment"},
      {"design.alignment.hops",
       design.alignment.hops != usual.hops && !uses(&choose_by_disc_alignment),
       "it is for the method disc_alignment"},
      {"design.certify",
       design.certify == false && std::ranges::any_of(design.methods, &Method::relaxes),
       "one of design.methods solves the relaxation anyway"},
      {"design.regions", regions.least == 0 && regions.most == kNoLimit,
       "it has neither min nor max"},
      {"design.cost", design.cost_column.empty(),
       "design.add counts the new sites; design.budget beside it limits what they cost"},
      {"design.stopped", scenario.signal.history.empty(), "there is no signal.history"},
      {"design.delivery_aware", !scenario.network, "there is no network"},
      {"design.delivery_aware",
       scenario.network && !design.delivery_aware && !design.any_method(&Abilities::aware_of_loss),
       "only " + methods_with(&Abilities::aware_of_loss) + " designs for packet loss"},
  };
}

std::vector<IdleSetting> idle_in_simulation(const Scenario& scenario) {
  const SimulationSpec& simulation = scenario.simulation;
  const bool sends =
      simulation.trials > 0 || !simulation.replay.empty() || !scenario.signal.history.empty();
  return {
      {"simulation.rounds", simulation.rounds > 1 && simulation.trials == 0,
       "simulation.trials is 0"},
      {"network.failure_rate",
       scenario.network && scenario.network->mote.failure_rate > 0 && !sends,
       "simulation.trials is 0"},
  };
}

std::vector<IdleSetting> idle_in_network(const Scenario& scenario) {
  if (!scenario.network) return {};
  const Mote& mote = scenario.network->mote;
  // In a sweep over both models a key of one is not idle.
  const bool ideal = !mote.contends() && scenario.swept.find("network.mac") == nullptr;
  return {
      {"network.window_seconds", ideal, "network.mac is ideal"},
      {"network.queue_packets", ideal, "network.mac is ideal"},
      {"network.radio.cca_threshold_dbm", ideal, "network.mac is ideal"},
      {"network.sleep_mw",
       mote.sleep_mw > 0 && mote.duty_cycle == 1 &&
           scenario.swept.find("network.duty_cycle") == nullptr,
       "network.duty_cycle is 1"},
  };
}

}  // namespace

std::vector<std::string> unused_keys(const Scenario& scenario) {
  std::vector<std::string> warnings;
  for (const auto idle_in : {idle_in_signal, idle_in_design, idle_in_simulation, idle_in_network}) {
    for (const auto& [key, idle, reason] : idle_in(scenario)) {
      if (const Setting* setting = scenario.find(key); setting != nullptr && idle)
        warnings.push_back(fmt::format("{}: {} is not used: {}", setting->where, key, reason));
    }
  }
  return warnings;
}

}  // namespace vantage
