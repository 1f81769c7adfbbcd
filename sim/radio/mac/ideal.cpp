#include "vantage/sim/radio/mac/mac.hpp"

namespace vantage {

namespace {

class IdealMac final : public Mac {
 public:
  explicit IdealMac(const Network& network)
      : mote_(network.mote()), trace_(network.part().trace.get()) {}

  void carry(std::span<Flow> flows, const Round& round, MoteLives& lives,
             RadioTotals& totals) override {
    for (Flow& flow : flows) {
      RandomStream random(round.seed, Purpose::packets, round.trial, flow.origin, round.number);
      for (Index packet = 0; packet < flow.readings; ++packet)
        flow.arrived += send(flow, round.seconds, random, lives, totals) ? 1 : 0;
    }
  }

 private:
  /// Its latency is its time on the air.
  bool send(const Flow& flow, double seconds, RandomStream& random, MoteLives& lives,
            RadioTotals& totals) const {
    const double transmit = mote_.transmit_joules();
    const double receive = mote_.receive_joules();
    Index at = flow.origin;
    bool through = true;
    double frames = 0;
    for (auto hop = flow.route->begin(); through && hop != flow.route->end(); at = hop++->to) {
      const double delivery =
          trace_ != nullptr ? trace_->delivery(at, hop->to, seconds) : hop->delivery;
      double attempts = 1;
      while (!(through = delivery >= 1 || random.uniform() < delivery) &&
             attempts <= static_cast<double>(mote_.retries))
        ++attempts;
      const double passed = through ? 1 : 0;
      lives.charge(at, {at == flow.origin ? 1.0 : 0, passed, attempts, attempts * transmit});
      lives.charge(hop->to, {passed, 0, 0, attempts * receive});
      frames += attempts;
    }
    totals.attempts += frames;
    if (through) {
      totals.latencies.add(frames * mote_.frame_seconds());
    } else {
      ++totals.lost_to(Loss::link);
    }
    return through;
  }

  const Mote& mote_;
  const LinkTrace* trace_;
};

}  // namespace

std::unique_ptr<Mac> ideal_mac(const Network& network) {
  return std::make_unique<IdealMac>(network);
}

}  // namespace vantage
