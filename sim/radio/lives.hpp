#pragma once

#include "vantage/core/base/random.hpp"
#include "vantage/sim/radio/network.hpp"

namespace vantage {

/// The lives of a network's motes through trials. Idling and failures are kept as the round in
/// which each mote will die, so a round costs time only for those that work in it.
class MoteLives {
 public:
  /// The network must outlive this.
  explicit MoteLives(const Network& network);

  /// Starts with new batteries, for that many rounds. Without `failures` no mote dies.
  void start(Index rounds, std::optional<RandomStream> failures);
  Index round() const { return round_; }
  bool is_alive(Index position) const {
    return round_ < std::min(dies_[position], idle_death_) || tree_.is_sink(position);
  }
  /// Whether any mote has died so far.
  bool has_deaths() const { return round_ >= first_death_; }
  void charge(Index position, const MoteUse& use);
  /// A mote finishes the round in which its battery empties.
  void end_round();
  /// Adds the trial's energy and deaths.
  void finish(RadioTotals& totals);
  /// Gives each mote's sums over all trials so far.
  void list_motes(RadioTotals& totals) const;

 private:
  struct Life {
    Index position = 0;
    double joules = 0;  ///< spent on the radio in this trial
    Index fails = 0;    ///< the first round, from 0, that it misses through a fault
    bool touched = false;
    bool busy = false;  ///< in this round
    MoteTally tally = {};
  };

  Life& life_of(Index position);
  Life& touch(Index position);
  Index flat_round(double joules) const;
  void draw_failures(RandomStream& random);
  MoteTally ending(Index dies, Index fails) const;

  const RoutingTree& tree_;
  const Mote& mote_;
  bool mortal_ = true;
  Index rounds_ = 0;
  Index round_ = 0;
  Index idle_death_ = 0;  ///< of a mote that only idles
  Index first_death_ = 0;
  std::vector<Local> places_;  ///< among the lives, by position; -1 for a mote that has only idled
  /// By position, the first round that a mote misses, if it has done more than idle in this trial.
  std::vector<Index> dies_;
  std::vector<Life> lives_;
  std::vector<Local> touched_;
  std::vector<Local> busy_;
};

}  // namespace vantage
