#include "vantage/core/parallel/shares.hpp"

namespace vantage {

Vector share_out(const Communicator& comm, double total, const Vector& weights,
                 const Vector& caps) {
  Vector open = (caps.array() > 0).select(weights, 0);
  Vector shares = Vector::Zero(weights.size());
  // Each round fixes the entries that would pass their caps, and shares the rest among the others.
  while (true) {
    const double left = total - comm.sum(shares.sum());
    if (left <= 0) return shares;
    double weight = comm.sum(open.sum());
    if (!(weight > 0)) {
      open = (shares.array() < caps.array()).cast<double>();
      weight = comm.sum(open.sum());
      if (weight == 0) return shares;
    }
    bool capped = false;
    for (Index i = 0; i < open.size(); ++i) {
      if (open[i] == 0 || open[i] / weight * left < caps[i]) continue;
      shares[i] = caps[i];
      open[i] = 0;
      capped = true;
    }
    if (!comm.any(capped)) return shares + open / weight * left;
  }
}

}  // namespace vantage
