#include "vantage/core/parallel/communicator.hpp"

#include <fmt/core.h>
#include <ctime>

#include <algorithm>
#include <boost/mpi/collectives.hpp>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <thread>

#include "vantage/core/base/error.hpp"
#include "vantage/core/base/interrupt.hpp"
#include "vantage/core/parallel/group.hpp"
#include "vantage/core/parallel/launcher.hpp"

namespace vantage {

namespace mpi = boost::mpi;

struct Transfer::Requests {
  std::vector<mpi::request> list;
};
struct Environment::Runtime {
  mpi::environment environment{false};
};

namespace {

constexpr std::size_t kPieceBytes = std::size_t{1} << 30;

Traffic& counted_traffic() {
  static Traffic traffic;
  return traffic;
}

void count_collective(std::size_t bytes) {
  counted_traffic().bytes += static_cast<Index>(bytes);
  ++counted_traffic().collectives;
}

template <class T, class Action>
void in_pieces(std::span<T> values, const Action& action) {
  const std::size_t step = kPieceBytes / sizeof(T);
  for (std::size_t at = 0; at < values.size(); at += step) {
    action(values.data() + at, static_cast<int>(std::min(step, values.size() - at)));
  }
}

template <class T, class Operation>
void reduce_in_place(const mpi::communicator& ranks, std::span<T> values, Operation operation) {
  const WaitClock clock;
  count_collective(values.size_bytes());
  in_pieces(values, [&](T* data, int count) {
    mpi::all_reduce(ranks, mpi::inplace(data), count, operation);
  });
}

std::string pack_texts(const std::vector<std::string>& texts) {
  std::string packed;
  for (const auto& text : texts) {
    const std::size_t length = text.size();
    packed.append(reinterpret_cast<const char*>(&length), sizeof length).append(text);
  }
  return packed;
}

std::vector<std::string> unpack_texts(const std::string& packed) {
  std::vector<std::string> texts;
  for (std::size_t at = 0; at < packed.size();) {
    std::size_t length = 0;
    std::memcpy(&length, packed.data() + at, sizeof length);
    texts.emplace_back(packed, at + sizeof length, length);
    at += sizeof length + length;
  }
  return texts;
}

}  // namespace

double thread_cpu_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

WaitClock::~WaitClock() {
  counted_traffic().waiting +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  counted_traffic().waiting_cpu += thread_cpu_seconds() - cpu_start_;
}

Traffic traffic_so_far() { return counted_traffic(); }

void Transfer::wait() {
  if (!requests_) return;
  const WaitClock clock;
  for (auto& request : requests_->list) request.wait();
  requests_.reset();
}

Communicator::Communicator(std::shared_ptr<const Group> group)
    : group_(std::move(group)), rank_(group_->ranks.rank()), size_(group_->ranks.size()) {}

Communicator Communicator::copy_of(int fortran_handle) {
  if (!mpi::environment::initialized())
    throw InputError(
        "the communicator is of another MPI library than the one that vantage was built with");
  return Communicator(
      std::make_shared<Group>(Group{{MPI_Comm_f2c(fortran_handle), mpi::comm_duplicate}}));
}

Communicator Communicator::split(int part) const {
  if (size_ == 1) return *this;
  const WaitClock clock;
  count_collective(sizeof part);
  return Communicator(std::make_shared<Group>(Group{group_->ranks.split(part)}));
}

void Communicator::sum_each(std::span<double> values) const {
  check_interrupt();
  if (size_ > 1) reduce_in_place(group_->ranks, values, std::plus<double>());  // NOLINT: see below
}

// Boost.MPI maps only the typed functors to MPI's own operations.
void Communicator::sum_each(std::span<Index> values) const {
  check_interrupt();
  if (size_ > 1) reduce_in_place(group_->ranks, values, std::plus<Index>());  // NOLINT
}

void Communicator::max_each(std::span<double> values) const {
  check_interrupt();
  if (size_ > 1) reduce_in_place(group_->ranks, values, mpi::maximum<double>());
}

double Communicator::max(double value) const {
  max_each(std::span(&value, 1));
  return value;
}

Index Communicator::sum_before(Index value) const {
  const auto all = gather_one(value);
  return std::accumulate(all.begin(), all.begin() + rank_, Index{0});
}

std::uint64_t Communicator::wrapping_sum(std::uint64_t value) const {
  const auto all = gather_one(value);
  return std::accumulate(all.begin(), all.end(), std::uint64_t{0});
}

void Communicator::gather_bytes(std::span<const std::byte> mine, const std::vector<Index>& sizes,
                                std::span<std::byte> all) const {
  check_interrupt();
  std::vector<Index> offsets(size_);
  std::exclusive_scan(sizes.begin(), sizes.end(), offsets.begin(), Index{0});
  std::ranges::copy(mine, all.begin() + offsets[rank_]);
  if (size_ == 1 || all.empty()) return;
  if (all.size() > kPieceBytes) {
    for (int r = 0; r < size_; ++r) broadcast_bytes(all.subspan(offsets[r], sizes[r]), r);
    return;
  }
  const WaitClock clock;
  count_collective(mine.size());
  const std::vector<int> counts(sizes.begin(), sizes.end());
  const std::vector<int> starts(offsets.begin(), offsets.end());
  // Boost.MPI's own version asserts on a rank that has nothing to give.
  BOOST_MPI_CHECK_RESULT(MPI_Allgatherv, (MPI_IN_PLACE, 0, MPI_BYTE, all.data(), counts.data(),
                                          starts.data(), MPI_BYTE, group_->ranks));
}

std::vector<std::string> Communicator::gather_texts(const std::vector<std::string>& mine) const {
  return unpack_texts(gather(pack_texts(mine)));
}

void Communicator::broadcast_bytes(std::span<std::byte> bytes, int from) const {
  if (size_ == 1) return;
  const WaitClock clock;
  count_collective(rank_ == from ? bytes.size() : 0);
  in_pieces(bytes, [&](std::byte* data, int count) {
    mpi::broadcast(group_->ranks, reinterpret_cast<char*>(data), count, from);
  });
}

std::vector<Index> Communicator::exchange_counts(const std::vector<Index>& counts) const {
  if (size_ == 1) return counts;
  const WaitClock clock;
  count_collective(counts.size() * sizeof(Index));
  std::vector<Index> received(size_);
  mpi::all_to_all(group_->ranks, counts.data(), received.data());
  return received;
}

std::vector<std::vector<std::string>> Communicator::exchange_texts(
    const std::vector<std::vector<std::string>>& outgoing) const {
  std::vector<std::string> packed(size_);
  std::ranges::transform(outgoing, packed.begin(), pack_texts);
  std::vector<std::vector<std::string>> incoming(size_);
  std::ranges::transform(exchange(std::move(packed)), incoming.begin(), unpack_texts);
  return incoming;
}

Transfer Communicator::start(std::span<const Outgoing> sends,
                             std::span<const Incoming> receives) const {
  Transfer transfer;
  if (sends.empty() && receives.empty()) return transfer;
  transfer.requests_ = std::make_shared<Transfer::Requests>();
  auto& requests = transfer.requests_->list;
  for (const auto& receive : receives) {
    in_pieces(receive.bytes, [&](std::byte* data, int count) {
      requests.push_back(
          group_->ranks.irecv(receive.rank, 0, reinterpret_cast<char*>(data), count));
    });
  }
  for (const auto& send : sends) {
    in_pieces(send.bytes, [&](const std::byte* data, int count) {
      requests.push_back(
          group_->ranks.isend(send.rank, 0, reinterpret_cast<const char*>(data), count));
      counted_traffic().bytes += count;
      ++counted_traffic().messages;
    });
  }
  return transfer;
}

void Communicator::agree(const std::function<void()>& work) const {
  enum class Outcome : char { done, bad_input, failed };
  auto outcome = Outcome::done;
  std::string message;
  try {
    work();
  } catch (const InputError& error) {
    outcome = Outcome::bad_input;
    message = error.what();
  } catch (const std::bad_alloc&) {
    outcome = Outcome::failed;
    message = "out of memory";
  } catch (const std::exception& error) {
    outcome = Outcome::failed;
    message = error.what();
  }
  const auto outcomes = gather_one(outcome);
  for (int r = 0; r < size_; ++r) {
    if (outcomes[r] == Outcome::bad_input) throw InputError(copy_from(r, message));
    if (outcomes[r] == Outcome::failed) throw Failure(copy_from(r, message));
  }
}

Environment::Environment() {
  const auto launch = detect_launch();
  if (!launch) return;
  runtime_ = std::make_unique<Runtime>();
  world_ = Communicator(std::make_shared<Communicator::Group>());
  if (world_.size() > 1 || launch->size <= 1) return;
  // Each process would do the whole run. They cannot talk, so the first reports, and the others
  // give it time before the launcher ends them all.
  if (launch->rank != 0) {
    std::this_thread::sleep_for(std::chrono::seconds(2));
    std::_Exit(2);
  }
  throw InputError(fmt::format(
      "the launcher started {} processes ({}), but MPI sees 1: it does not match the library that "
      "vantage was built with. Use that library's mpirun, or srun with --mpi=pmix or --mpi=pmi2; "
      "VANTAGE_MPI=0 runs each process alone",
      launch->size, launch->evidence));
}

Environment::~Environment() = default;

void Environment::abort(int status) const {
  if (runtime_) mpi::environment::abort(status);
  std::_Exit(status);
}

}  // namespace vantage
