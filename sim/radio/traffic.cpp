#include "vantage/sim/radio/traffic.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace vantage {

namespace {

/// A bin is a double's exponent and first seven bits, from about 60 µs to three days.
constexpr int kDroppedBits = 45;
constexpr Index kFirstBin = std::bit_cast<Index>(0x1p-14) >> kDroppedBits;
constexpr Index kBins = Index{32} << 7;

}  // namespace

void MoteUse::add(const MoteUse& other, double times) {
  for (const auto member : {&MoteUse::load, &MoteUse::passed, &MoteUse::attempts, &MoteUse::joules})
    this->*member += times * other.*member;
}

void MoteTally::add(const MoteTally& other, double times) {
  use.add(other.use, times);
  for (const auto member : {&MoteTally::trials, &MoteTally::idle_joules, &MoteTally::deaths,
                            &MoteTally::deaths_by_battery, &MoteTally::death_rounds})
    this->*member += times * other.*member;
}

void Latencies::add(double seconds) {
  if (counts_.empty()) counts_ = sums_ = std::vector(kBins, 0.0);
  const Index bin =
      std::clamp<Index>((std::bit_cast<Index>(seconds) >> kDroppedBits) - kFirstBin, 0, kBins - 1);
  ++counts_[bin];
  sums_[bin] += seconds;
}

void Latencies::sum_over(const Communicator& comm) {
  for (auto* values : {&counts_, &sums_}) {
    values->resize(kBins, 0.0);
    comm.sum_each(*values);
  }
}

std::optional<double> Latencies::mean() const {
  const double count = std::accumulate(counts_.begin(), counts_.end(), 0.0);
  if (count == 0) return std::nullopt;
  return std::accumulate(sums_.begin(), sums_.end(), 0.0) / count;
}

std::optional<double> Latencies::quantile(double fraction) const {
  double left = fraction * std::accumulate(counts_.begin(), counts_.end(), 0.0);
  for (std::size_t bin = 0; bin < counts_.size(); ++bin) {
    left -= counts_[bin];
    if (left <= 0 && counts_[bin] > 0) return sums_[bin] / counts_[bin];
  }
  return std::nullopt;
}

MoteTally RadioTotals::tally_of(Index position) const {
  const auto found = motes.find(position);
  MoteTally tally = found == motes.end() ? MoteTally() : found->second;
  tally.add(usual, trials - tally.trials);
  return tally;
}

void RadioTotals::sum_over(const Layout& positions) {
  const auto& comm = positions.comm();
  for (double* sum :
       {&trials, &rounds, &sent, &delivered, &hops, &attempts, &radio_joules, &idle_joules, &deaths,
        &deaths_by_battery, &trials_with_death, &first_deaths, &unrepaired})
    *sum = comm.sum(*sum);
  comm.sum_each(lost);
  latencies.sum_over(comm);
  comm.broadcast(std::span(&usual, 1));
  struct Entry {
    Index position;
    MoteTally tally;
  };
  std::vector<std::vector<Entry>> parcels(comm.size());
  for (const auto& [position, tally] : std::exchange(motes, {}))
    parcels[positions.owner(position)].push_back({position, tally});
  for (const auto& parcel : comm.exchange(std::move(parcels))) {
    for (const auto& [position, tally] : parcel) motes[position].add(tally);
  }
}

}  // namespace vantage
