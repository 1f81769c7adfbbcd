#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// What this process has sent so far.
struct Traffic {
  Index bytes = 0;
  Index messages = 0;      ///< point to point
  Index collectives = 0;   ///< reductions, gathers and broadcasts
  double waiting = 0;      ///< seconds spent inside communication calls
  double waiting_cpu = 0;  ///< the CPU time that those took, mostly by spinning
};
double thread_cpu_seconds();
Traffic traffic_so_far();

struct Outgoing {
  int rank;
  std::span<const std::byte> bytes;
};
struct Incoming {
  int rank;
  std::span<std::byte> bytes;
};

/// Messages under way. Their memory must stay in place until wait() returns.
class Transfer {
 public:
  void wait();

 private:
  friend class Communicator;
  struct Requests;
  std::shared_ptr<Requests> requests_;
};

/// A group of ranks. Every call but rank(), size() and is_root() is collective. Values travel as
/// plain bytes, in pieces small enough for MPI's 32-bit counts.
class Communicator {
 public:
  /// This process alone. It needs no MPI.
  Communicator() = default;

  /// A copy of a communicator of the program that has started MPI, from its Fortran handle.
  /// Collective.
  static Communicator copy_of(int fortran_handle);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  /// The ranks that name the same part as this one, in their order.
  Communicator split(int part) const;

  void sum_each(std::span<double> values) const;
  void sum_each(std::span<Index> values) const;
  void max_each(std::span<double> values) const;
  template <class T>
  T sum(T value) const {
    sum_each(std::span(&value, 1));
    return value;
  }
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool flag) const { return sum(static_cast<Index>(flag)) > 0; }
  /// The sum over the ranks before this one.
  Index sum_before(Index value) const;
  /// The sum modulo 2^64.
  std::uint64_t wrapping_sum(std::uint64_t value) const;

  /// Every rank's value, in rank order.
  template <class T>
  std::vector<T> gather_one(const T& value) const {
    std::vector<T> all(size_);
    gather_bytes(std::as_bytes(std::span(&value, 1)), std::vector<Index>(size_, sizeof(T)),
                 std::as_writable_bytes(std::span(all)));
    return all;
  }

  /// Every rank's values joined in rank order, on every rank.
  template <class Container>
  Container gather(const Container& mine) const {
    using T = typename Container::value_type;
    static_assert(std::is_trivially_copyable_v<T>);
    const auto bytes = std::as_bytes(std::span(mine));
    const auto sizes = gather_one(count_of(bytes));
    Index total = 0;
    for (const Index size : sizes) total += size;
    Container all(total / sizeof(T), T{});
    gather_bytes(bytes, sizes, std::as_writable_bytes(std::span(all)));
    return all;
  }
  /// The same on the first rank alone. The others get nothing.
  template <class T>
  std::vector<T> gather_to_root(std::vector<T> mine) const {
    std::vector<std::vector<T>> parcels(size_);
    parcels.front() = std::move(mine);
    parcels = exchange(std::move(parcels));
    std::vector<T> all = std::move(parcels.front());
    for (const auto& parcel : std::span(parcels).subspan(1))
      all.insert(all.end(), parcel.begin(), parcel.end());
    return all;
  }
  std::vector<std::string> gather_texts(const std::vector<std::string>& mine) const;

  /// Overwrites values, of the same length on all ranks, with those of one rank.
  template <class T>
  void broadcast(std::span<T> values, int from = 0) const {
    broadcast_bytes(std::as_writable_bytes(values), from);
  }
  /// One rank's container, whatever its length.
  template <class Container>
  Container copy_from(int from, Container values) const {
    Index length = count_of(values);
    broadcast(std::span(&length, 1), from);
    values.resize(length);
    broadcast(std::span(values.data(), values.size()), from);
    return values;
  }

  /// Sends outgoing[r] to rank r, and returns what each rank sent here.
  template <class Container>
  std::vector<Container> exchange(std::vector<Container> outgoing) const {
    static_assert(std::is_trivially_copyable_v<typename Container::value_type>);
    std::vector<Index> lengths(size_);
    for (int r = 0; r < size_; ++r) lengths[r] = count_of(outgoing[r]);
    lengths = exchange_counts(lengths);
    std::vector<Container> incoming(size_);
    std::vector<Outgoing> sends;
    std::vector<Incoming> receives;
    for (int r = 0; r < size_; ++r) {
      if (r == rank_) continue;
      incoming[r].resize(lengths[r]);
      sends.push_back({r, std::as_bytes(std::span(outgoing[r]))});
      receives.push_back({r, std::as_writable_bytes(std::span(incoming[r]))});
    }
    start(sends, receives).wait();
    incoming[rank_] = std::move(outgoing[rank_]);
    return incoming;
  }
  std::vector<std::vector<std::string>> exchange_texts(
      const std::vector<std::vector<std::string>>& outgoing) const;

  /// Starts messages to and from other ranks. Only the ranks named take part.
  Transfer start(std::span<const Outgoing> sends, std::span<const Incoming> receives) const;

  /// Runs work that does not communicate. If it throws on any rank, all ranks throw the lowest
  /// such rank's message: as an InputError if it was one, or else as a Failure.
  void agree(const std::function<void()>& work) const;

  /// The MPI communicator underneath, for core/parallel alone.
  struct Group;
  const Group& group() const { return *group_; }

 private:
  friend class Environment;
  explicit Communicator(std::shared_ptr<const Group> group);

  void gather_bytes(std::span<const std::byte> mine, const std::vector<Index>& sizes,
                    std::span<std::byte> all) const;
  void broadcast_bytes(std::span<std::byte> bytes, int from) const;
  std::vector<Index> exchange_counts(const std::vector<Index>& counts) const;

  std::shared_ptr<const Group> group_;
  int rank_ = 0;
  int size_ = 1;
};

/// Keeps MPI running for its lifetime. A process that no launcher started runs as one rank without
/// MPI; VANTAGE_MPI=1 forces MPI, and VANTAGE_MPI=0 turns it off. Throws InputError if the launcher
/// is that of another MPI library, under which every process would believe itself alone.
class Environment {
 public:
  Environment();
  ~Environment();
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

  const Communicator& world() const { return world_; }
  /// Ends every rank, for an error that the others cannot know of.
  [[noreturn]] void abort(int status) const;

 private:
  struct Runtime;
  std::unique_ptr<Runtime> runtime_;
  Communicator world_;
};

}  // namespace vantage
