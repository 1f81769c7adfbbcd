// Unslotted CSMA-CA with acknowledgements, after IEEE 802.15.4. Where the standard leaves a choice
// it is that of ns-3: an assessment reads the channel at its end, and a mote that must acknowledge
// a frame starts its own attempt afresh.
#include <algorithm>
#include <cmath>
#include <queue>

#include "vantage/sim/radio/mac/air.hpp"
#include "vantage/sim/radio/mac/mac.hpp"

namespace vantage {

namespace {

constexpr int kMinExponent = 3;
constexpr int kMaxExponent = 5;
constexpr int kMaxBackoffs = 4;
/// A MAC frame of up to this many bytes is followed by the short spacing.
constexpr Index kShortFrameBytes = 18;
constexpr double kTicksPerSecond = 1e9;

class CsmaMac final : public Mac {
 public:
  CsmaMac(const Network& network, const Medium& medium)
      : mote_(network.mote()),
        medium_(medium),
        air_(medium, network.tree().nodes()),
        frame_symbols_(std::llround(mote_.frame_bits()) / 8 * symbols::kPerByte) {}

  void carry(std::span<Flow> flows, const Round& round, MoteLives& lives,
             RadioTotals& totals) override;

 private:
  /// What a radio is doing until its timer fires.
  enum class State : char {
    idle,
    assessing,
    turning_to_send,
    sending,
    awaiting,
    turning_to_answer,
    answering,
    spacing
  };

  struct Packet {
    Local flow;
    Local hop;  ///< of the flow's route, that it is to take
    Tick taken;
  };
  struct Radio {
    State state = State::idle;
    std::uint32_t timer = 0;  ///< counts the timers that were set; only the last one holds
    int backoffs = 0;
    Index failures = 0;       ///< of the first packet
    bool handed = false;      ///< its next hop has it, though this radio may not know
    Loss cause = Loss::link;  ///< of its last failure
    Local peer = -1;          ///< to which it sends or answers
    Tick waits_since = 0;
    std::vector<Packet> queue;  ///< the packets from `first` on
    std::size_t first = 0;
    MoteUse use;
  };
  struct Timer {
    Tick order;  ///< twice the time, and 1 more unless a frame ends
    Local radio;
    std::uint32_t number;
    bool operator>(const Timer& other) const { return order > other.order; }
  };

  void take_readings();
  void settle(MoteLives& lives);
  void wait(Local r, State state, Index length);
  void fire(Local r);
  void enqueue(Local r, const Packet& packet);
  void start_attempt(Local r);
  void back_off(Local r);
  void assess(Local r);
  void end_frame(Local r);
  void end_answer(Local r);
  void stop_awaiting(Local r);
  void count_failure(Radio& radio);
  void finish_packet(Radio& radio, Loss cause);
  double measured(Local from, Local to) const {
    return medium_.delivery(air_.position_of(from), air_.position_of(to), seconds_);
  }

  const Mote& mote_;
  const Medium& medium_;
  Air air_;
  Index frame_symbols_;
  std::vector<Radio> radios_;
  std::vector<Packet> readings_;  ///< in the order of their times
  std::priority_queue<Timer, std::vector<Timer>, std::greater<>> timers_;
  // These are of the round in hand.
  std::span<Flow> flows_;
  RadioTotals* totals_ = nullptr;
  RandomStream random_{0, Purpose::contention};
  std::uint64_t frames_ = 0;  ///< keys each frame's fading
  double seconds_ = 0;
  Tick now_ = 0;
};

void CsmaMac::carry(std::span<Flow> flows, const Round& round, MoteLives& lives,
                    RadioTotals& totals) {
  constexpr double kLongestRound = 2e9;  // seconds, so that ticks can be counted
  flows_ = flows;
  totals_ = &totals;
  random_ = RandomStream(round.seed, Purpose::contention, round.trial, round.number);
  frames_ = random_.bits();
  seconds_ = round.seconds;
  take_readings();
  const Tick end = std::llround(std::min(mote_.round_seconds, kLongestRound) * kTicksPerSecond);
  for (auto reading = readings_.begin(); reading != readings_.end() || !timers_.empty();) {
    if (reading != readings_.end() &&
        (timers_.empty() || 2 * reading->taken <= timers_.top().order)) {
      now_ = reading->taken;
      enqueue(air_.radio_at(flows[reading->flow].origin), *reading);
      ++reading;
      continue;
    }
    const Timer timer = timers_.top();
    timers_.pop();
    now_ = timer.order / 2;
    if (now_ <= end && timer.number == radios_[timer.radio].timer) fire(timer.radio);
  }
  settle(lives);
}

void CsmaMac::take_readings() {
  readings_.clear();
  for (Local f = 0; f < count_of(flows_); ++f) {
    air_.radio_at(flows_[f].origin);
    for (const Hop& hop : *flows_[f].route) air_.radio_at(hop.to);
    for (Index k = 0; k < flows_[f].readings; ++k)
      readings_.push_back(
          {f, 0, static_cast<Tick>(random_.uniform() * mote_.window_seconds * kTicksPerSecond)});
  }
  std::ranges::sort(readings_, {},
                    [](const Packet& packet) { return std::pair(packet.taken, packet.flow); });
  radios_.resize(air_.radios());
  air_.clear();
}

/// Drops what the round's end has overtaken, and charges the motes.
void CsmaMac::settle(MoteLives& lives) {
  for (Local r = 0; r < count_of(radios_); ++r) {
    Radio& radio = radios_[r];
    while (!radio.queue.empty()) finish_packet(radio, Loss::late);
    radio.state = State::idle;
    if (radio.use.load == 0 && radio.use.joules == 0) continue;
    totals_->attempts += radio.use.attempts;
    lives.charge(air_.position_of(r), std::exchange(radio.use, {}));
  }
}

void CsmaMac::wait(Local r, State state, Index length) {
  const bool ends_frame = state == State::sending || state == State::answering;
  radios_[r].state = state;
  timers_.push(
      {2 * (now_ + length * kTicksPerSymbol) + (ends_frame ? 0 : 1), r, ++radios_[r].timer});
}

void CsmaMac::fire(Local r) {
  Radio& radio = radios_[r];
  switch (radio.state) {
    case State::assessing:
      return assess(r);
    case State::turning_to_send:
      ++radio.use.attempts;
      radio.use.joules += mote_.listening_joules(symbols::kTurnaround) + mote_.transmit_joules();
      air_.begin(r, radio.peer, false, now_, scramble(++frames_));
      return wait(r, State::sending, frame_symbols_);
    case State::sending:
      return end_frame(r);
    case State::awaiting:
      stop_awaiting(r);
      count_failure(radio);
      return start_attempt(r);
    case State::turning_to_answer:
      radio.use.joules += mote_.acknowledgement_joules();
      air_.begin(r, radio.peer, true, now_, scramble(++frames_));
      return wait(r, State::answering, symbols::kAcknowledgement);
    case State::answering:
      return end_answer(r);
    case State::spacing:
    case State::idle:
      return start_attempt(r);
  }
}

void CsmaMac::enqueue(Local r, const Packet& packet) {
  Radio& radio = radios_[r];
  Flow& flow = flows_[packet.flow];
  ++radio.use.load;
  if (packet.hop == count_of(*flow.route)) {
    ++flow.arrived;
    totals_->latencies.add(static_cast<double>(now_ - packet.taken) / kTicksPerSecond);
  } else if (static_cast<Index>(radio.queue.size() - radio.first) >= mote_.queue_packets) {
    ++totals_->lost_to(Loss::queue);
  } else {
    radio.queue.push_back(packet);
    if (radio.state == State::idle) start_attempt(r);
  }
}

void CsmaMac::start_attempt(Local r) {
  Radio& radio = radios_[r];
  radio.state = State::idle;
  radio.backoffs = 0;
  if (!radio.queue.empty()) back_off(r);
}

void CsmaMac::back_off(Local r) {
  const int exponent = std::min(kMinExponent + radios_[r].backoffs, kMaxExponent);
  const auto periods = static_cast<Index>(random_.bits() >> (64 - exponent));
  wait(r, State::assessing, periods * symbols::kBackoff + symbols::kAssessment);
}

void CsmaMac::assess(Local r) {
  Radio& radio = radios_[r];
  radio.use.joules += mote_.listening_joules(symbols::kAssessment);
  if (!air_.is_busy(r)) {
    const Packet& packet = radio.queue[radio.first];
    radio.peer = air_.radio_at((*flows_[packet.flow].route)[packet.hop].to);
    air_.deafen(r, now_ + (2 * symbols::kTurnaround + frame_symbols_) * kTicksPerSymbol);
    return wait(r, State::turning_to_send, symbols::kTurnaround);
  }
  if (++radio.backoffs <= kMaxBackoffs) return back_off(r);
  finish_packet(radio, Loss::channel_busy);
  start_attempt(r);
}

void CsmaMac::end_frame(Local r) {
  Radio& radio = radios_[r];
  const Local to = radio.peer;
  Radio& receiver = radios_[to];
  const auto receptions = air_.end(r, now_);
  air_.await(r, true);
  radio.waits_since = now_;
  wait(r, State::awaiting, symbols::kAcknowledgementWait);
  radio.cause = Loss::link;
  if (receptions.empty()) return;
  if (receptions[0].chance > 0) receiver.use.joules += mote_.receive_joules();
  const double luck = random_.uniform() / measured(r, to);
  if (!(luck < receptions[0].chance)) {
    if (luck < receptions[0].quiet_chance) radio.cause = Loss::collision;
    return;
  }
  if (receiver.state == State::awaiting) {
    stop_awaiting(to);
    count_failure(receiver);
  }
  receiver.peer = r;
  air_.deafen(to, now_ + (2 * symbols::kTurnaround + symbols::kAcknowledgement) * kTicksPerSymbol);
  wait(to, State::turning_to_answer, symbols::kTurnaround);
  // A copy, after a lost acknowledgement, is answered and goes no further.
  if (std::exchange(radio.handed, true)) return;
  ++radio.use.passed;
  const Packet& packet = radio.queue[radio.first];
  enqueue(to, {packet.flow, packet.hop + 1, packet.taken});
}

/// An acknowledgement of another frame tells a mote that waits for its own that it has failed.
void CsmaMac::end_answer(Local r) {
  const bool is_short = mote_.mac_bytes() + mote_.payload_bytes <= kShortFrameBytes;
  for (const Air::Reception& reception : air_.end(r, now_)) {
    const Local other = reception.radio;
    if (radios_[other].state != State::awaiting ||
        !(random_.uniform() < reception.chance * measured(r, other)))
      continue;
    stop_awaiting(other);
    if (other == radios_[r].peer) {
      finish_packet(radios_[other], Loss::link);
      wait(other, State::spacing, is_short ? symbols::kShortSpacing : symbols::kLongSpacing);
    } else {
      count_failure(radios_[other]);
      start_attempt(other);
    }
  }
  wait(r, State::spacing, symbols::kTurnaround);
}

void CsmaMac::stop_awaiting(Local r) {
  Radio& radio = radios_[r];
  ++radio.timer;
  air_.await(r, false);
  radio.use.joules += mote_.listening_joules((now_ - radio.waits_since) / kTicksPerSymbol);
}

void CsmaMac::count_failure(Radio& radio) {
  if (++radio.failures > mote_.retries) finish_packet(radio, radio.cause);
}

/// The first packet leaves the queue. It is lost, for that cause, unless the next hop has it.
void CsmaMac::finish_packet(Radio& radio, Loss cause) {
  if (!std::exchange(radio.handed, false)) ++totals_->lost_to(cause);
  radio.failures = 0;
  if (++radio.first < radio.queue.size()) return;
  radio.queue.clear();
  radio.first = 0;
}

}  // namespace

std::unique_ptr<Mac> csma_mac(const Network& network, const Medium& medium) {
  return std::make_unique<CsmaMac>(network, medium);
}

}  // namespace vantage
