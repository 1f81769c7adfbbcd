#include "vantage/sim/study/stages.hpp"

#include <algorithm>

namespace vantage {

namespace {

void add_cost(StageCost& sum, const StageCost& cost, Index sign) {
  sum.seconds += static_cast<double>(sign) * cost.seconds;
  sum.cpu_seconds += static_cast<double>(sign) * cost.cpu_seconds;
  sum.traffic.waiting += static_cast<double>(sign) * cost.traffic.waiting;
  sum.traffic.bytes += sign * cost.traffic.bytes;
  sum.traffic.messages += sign * cost.traffic.messages;
  sum.traffic.collectives += sign * cost.traffic.collectives;
}

}  // namespace

StageClock::StageClock() : entered_(so_far()) {
  for (const char* name : {"graph", "spectrum", "discs", "design", "simulation", "output"})
    stages_.emplace_back(name, StageCost());
  shown_.assign(stages_.size(), 1);
  for (const char* name : {"learning", "advice"}) stages_.emplace_back(name, StageCost());
  shown_.resize(stages_.size(), 0);
}

double StageClock::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

StageCost StageClock::so_far() const {
  const Traffic traffic = traffic_so_far();
  return {elapsed(), thread_cpu_seconds() - traffic.waiting_cpu, traffic};
}

void StageClock::enter(const std::string& stage) {
  const StageCost now = so_far();
  add_cost(stages_[current_].second, now, 1);
  add_cost(stages_[current_].second, std::exchange(entered_, now), -1);
  current_ =
      std::ranges::find_if(stages_, [&](const auto& entry) { return entry.first == stage; }) -
      stages_.begin();
  shown_.at(current_) = 1;
}

std::vector<std::pair<std::string, std::vector<StageCost>>> StageClock::gather(
    const Communicator& comm) {
  enter(std::string(stages_[current_].first));
  std::vector<std::pair<std::string, std::vector<StageCost>>> all;
  StageCost total;
  comm.sum_each(shown_);
  for (std::size_t s = 0; const auto& [name, cost] : stages_) {
    if (shown_[s++] > 0) all.emplace_back(name, comm.gather_one(cost));
    add_cost(total, cost, 1);
  }
  all.emplace_back("total", comm.gather_one(total));
  return all;
}

}  // namespace vantage
