#pragma once

#include <vector>

#include "vantage/core/evaluate/delivery.hpp"
#include "vantage/sim/radio/network.hpp"

namespace vantage {

/// A radio network, as a study sees it.
class RadioDelivery final : public Delivery {
 public:
  /// Designs must let every mote last `lifetime` rounds. The network must outlive this.
  RadioDelivery(const Network& network, double lifetime, std::uint64_t seed)
      : network_(network), lifetime_(lifetime), seed_(seed), chances_(network.deliveries()) {}

  const std::vector<double>& chances() const override { return chances_; }
  bool loses() const override;
  Loads loads() const override { return lifetime_ > 0 ? network_.lasting(lifetime_) : Loads(); }
  RowMatrix sample(const SiteSet& sites, Index rounds) const override;
  RowMatrix run(const SiteSet& sites, Index rounds) const override;
  bool contends() const override { return network_.mote().contends(); }

  /// It simulates some designs, learns what fraction each hop passes under their load, designs for
  /// those deliveries, and repeats. Of all these designs it returns the one that does best in the
  /// same simulated rounds.
  Design redesign(const Problem& problem, const std::vector<Design>& starts, double effort,
                  const Solve& solve) const override;

 private:
  const Network& network_;
  double lifetime_;
  std::uint64_t seed_;
  std::vector<double> chances_;
};

}  // namespace vantage
