#pragma once

#include <memory>

#include "vantage/core/design/problem/candidates.hpp"

namespace vantage {

/// A node at which a design changes.
struct ChangedNode {
  const Candidates& nodes;  ///< it is the k-th of these, on whichever rank it is a candidate
  Index k;
  Index candidate;  ///< its index among this rank's candidates, or -1
  Index readings;   ///< those that it has before the change, existing ones included
};

/// The objective of a design that changes one reading at a time, and the gains: how far one more
/// reading at each of this rank's candidates would lower it. Greedy, exchange and enumeration know
/// nothing else of an objective. Every rank applies every change, and nothing here communicates.
class Gains {
 public:
  /// What taking one reading away would do.
  struct Removal {
    double loss;        ///< the rise in the objective
    Vector priorities;  ///< as they would then be
  };

  virtual ~Gains() = default;
  virtual std::unique_ptr<Gains> clone() const = 0;

  virtual double objective() const = 0;
  /// The work so far, in multiplications. Searches stop by it, so that their results repeat.
  virtual double work() const = 0;

  /// For each candidate its gain, or a number that rises with the gain and is cheaper to compute.
  virtual Vector priorities() const = 0;
  virtual double gain_of(double priority) const { return priority; }
  /// It leaves the design as it is.
  virtual Removal try_removal(const ChangedNode& node) = 0;

  /// Adds one reading if `step` is 1, and removes one if it is -1.
  virtual void change(const ChangedNode& node, Index step) = 0;
  /// Ends the drift of many changes.
  virtual void refresh() {}
};

/// The gains of a weighted sum of objectives.
std::unique_ptr<Gains> weighted_gains(std::vector<std::unique_ptr<Gains>> terms,
                                      std::vector<double> weights);

/// An owning pointer whose copy is a clone.
template <class T>
class Cloned {
 public:
  explicit Cloned(std::unique_ptr<T> object) : object_(std::move(object)) {}
  Cloned(const Cloned& other) : object_(other->clone()) {}
  Cloned(Cloned&&) noexcept = default;
  Cloned& operator=(const Cloned&) = delete;
  Cloned& operator=(Cloned&&) noexcept = default;

  T* operator->() { return object_.get(); }
  const T* operator->() const { return object_.get(); }
  const T& operator*() const { return *object_; }

 private:
  std::unique_ptr<T> object_;
};

/// The work that stands for one call's allocations and bookkeeping.
constexpr double kCallWork = 2000;

}  // namespace vantage
