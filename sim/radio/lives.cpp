#include "vantage/sim/radio/lives.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace vantage {

namespace {

constexpr Index kNever = std::numeric_limits<Index>::max();

/// How many tries fail before one succeeds, each with that chance, up to a limit.
Index failures_before_success(double uniform, double chance, Index limit) {
  if (chance >= 1) return 0;
  return static_cast<Index>(
      std::min(static_cast<double>(limit), std::log(uniform) / std::log1p(-chance)));
}

}  // namespace

MoteLives::MoteLives(const Network& network)
    : tree_(network.tree()),
      mote_(network.mote()),
      places_(tree_.nodes(), -1),
      dies_(tree_.nodes(), kNever) {}

Index MoteLives::flat_round(double joules) const {
  if (!mortal_) return rounds_;
  const double left = mote_.battery_joules - joules;
  if (left <= 0) return 0;
  return static_cast<Index>(
      std::ceil(std::min(static_cast<double>(rounds_), left / mote_.idle_joules())));
}

MoteLives::Life& MoteLives::life_of(Index position) {
  Local& place = places_[position];
  if (place < 0) {
    place = static_cast<Local>(lives_.size());
    lives_.push_back({position});
  }
  return lives_[place];
}

MoteLives::Life& MoteLives::touch(Index position) {
  Life& life = life_of(position);
  if (!life.touched) {
    life = {position, 0, rounds_, true, false, life.tally};
    dies_[position] = idle_death_;
    touched_.push_back(places_[position]);
  }
  return life;
}

void MoteLives::start(Index rounds, std::optional<RandomStream> failures) {
  for (const Local place : std::exchange(touched_, {})) {
    lives_[place].touched = false;
    dies_[lives_[place].position] = kNever;
  }
  mortal_ = failures.has_value();
  rounds_ = rounds;
  round_ = 0;
  first_death_ = idle_death_ = flat_round(0);
  if (failures && mote_.failure_rate > 0) draw_failures(*failures);
}

/// Skips from one mote that fails within the rounds to the next.
void MoteLives::draw_failures(RandomStream& random) {
  const double rate = mote_.failure_rate;
  const double ever = rate >= 1 ? 1 : -std::expm1(static_cast<double>(rounds_) * std::log1p(-rate));
  for (Index node = -1; (node += 1 + failures_before_success(random.uniform(), ever,
                                                             tree_.nodes())) < tree_.nodes();) {
    const Index fails = failures_before_success(1 - ever * random.uniform(), rate, rounds_ - 1);
    if (tree_.is_sink(node)) continue;
    touch(node).fails = fails;
    dies_[node] = std::min(idle_death_, fails);
    first_death_ = std::min(first_death_, fails);
  }
}

void MoteLives::charge(Index position, const MoteUse& use) {
  if (tree_.is_sink(position)) return life_of(position).tally.use.add({use.load, use.load, 0, 0});
  Life& life = touch(position);
  if (!std::exchange(life.busy, true)) busy_.push_back(places_[position]);
  life.joules += use.joules;
  life.tally.use.add(use);
}

void MoteLives::end_round() {
  ++round_;
  for (const Local place : busy_) {
    Life& life = lives_[place];
    life.busy = false;
    dies_[life.position] = std::min(life.fails, std::max(round_, flat_round(life.joules)));
    first_death_ = std::min(first_death_, dies_[life.position]);
  }
  busy_.clear();
}

MoteTally MoteLives::ending(Index dies, Index fails) const {
  const double dead = dies < rounds_ ? 1 : 0;
  return {.trials = 1,
          .idle_joules = static_cast<double>(dies) * mote_.idle_joules(),
          .deaths = dead,
          .deaths_by_battery = dies < fails ? dead : 0,
          .death_rounds = dead * static_cast<double>(dies + 1)};
}

void MoteLives::finish(RadioTotals& totals) {
  const Index idlers = tree_.nodes() - tree_.sinks() - count_of(touched_);
  MoteTally all;
  all.add(totals.usual = ending(idle_death_, rounds_), static_cast<double>(idlers));
  Index first = idlers > 0 ? idle_death_ : rounds_;
  for (const Local place : touched_) {
    Life& life = lives_[place];
    const MoteTally own = ending(dies_[life.position], life.fails);
    life.tally.add(own);
    all.add(own);
    totals.radio_joules += life.joules;
    first = std::min(first, dies_[life.position]);
  }
  totals.idle_joules += all.idle_joules;
  totals.deaths += all.deaths;
  totals.deaths_by_battery += all.deaths_by_battery;
  if (first >= rounds_) return;
  ++totals.trials_with_death;
  totals.first_deaths += static_cast<double>(first + 1);
}

void MoteLives::list_motes(RadioTotals& totals) const {
  for (const Life& life : lives_) totals.motes[life.position] = life.tally;
}

}  // namespace vantage
