#include "vantage/core/design/objective/gains.hpp"

namespace vantage {

namespace {

class WeightedGains final : public Gains {
 public:
  WeightedGains(std::vector<std::unique_ptr<Gains>> terms, std::vector<double> weights)
      : weights_(std::move(weights)) {
    for (auto& term : terms) terms_.emplace_back(std::move(term));
  }

  std::unique_ptr<Gains> clone() const override { return std::make_unique<WeightedGains>(*this); }

  double objective() const override {
    double sum = 0;
    for (std::size_t t = 0; t < terms_.size(); ++t) sum += weights_[t] * terms_[t]->objective();
    return sum;
  }

  double work() const override {
    double sum = 0;
    for (const auto& term : terms_) sum += term->work();
    return sum;
  }

  Vector priorities() const override {
    Vector sum;
    for (std::size_t t = 0; t < terms_.size(); ++t) add_gains(t, terms_[t]->priorities(), sum);
    return sum;
  }

  Removal try_removal(const ChangedNode& node) override {
    Removal sum{0, {}};
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      const Removal own = terms_[t]->try_removal(node);
      sum.loss += weights_[t] * own.loss;
      add_gains(t, own.priorities, sum.priorities);
    }
    return sum;
  }

  void change(const ChangedNode& node, Index step) override {
    for (auto& term : terms_) term->change(node, step);
  }

  void refresh() override {
    for (auto& term : terms_) term->refresh();
  }

 private:
  void add_gains(std::size_t t, const Vector& priorities, Vector& sum) const {
    if (t == 0) sum.setZero(priorities.size());
    for (Index j = 0; j < sum.size(); ++j)
      sum[j] += weights_[t] * terms_[t]->gain_of(priorities[j]);
  }

  std::vector<Cloned<Gains>> terms_;
  std::vector<double> weights_;
};

}  // namespace

std::unique_ptr<Gains> weighted_gains(std::vector<std::unique_ptr<Gains>> terms,
                                      std::vector<double> weights) {
  if (weights == std::vector{1.0}) return std::move(terms.front());
  return std::make_unique<WeightedGains>(std::move(terms), std::move(weights));
}

}  // namespace vantage
