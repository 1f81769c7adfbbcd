#include "vantage/sim/output/stores/basis_store.hpp"

#include <fmt/core.h>

#include <bit>
#include <fstream>

#include "vantage/core/base/random.hpp"

#include "vantage/core/parallel/routing.hpp"
#include "vantage/core/store/files/shared_file.hpp"

namespace vantage {

namespace {

/// The file is this header, the eigenvalues, and the rows in the nodes' sequence.
struct BasisHeader {
  std::array<char, 16> magic{"vantage-basis-1"};
  std::uint64_t key = 0;
  std::uint64_t checksum = 0;
  double max_residual = 0;
  Index cuts_repeated = 0;
};

std::uint64_t digest(std::span<const double> values, Index first) {
  std::uint64_t sum = 0;
  for (const double value : values)
    sum += scramble(std::bit_cast<std::uint64_t>(value) + scramble(first++));
  return sum;
}

std::uint64_t checksum_of(const Layout& layout, const BasisHeader& header,
                          const Vector& eigenvalues, std::span<const double> rows) {
  const std::array facts{header.max_residual, static_cast<double>(header.cuts_repeated)};
  return layout.comm().wrapping_sum(digest(rows, layout.begin() * eigenvalues.size())) +
         digest(entries(eigenvalues), -eigenvalues.size()) + digest(facts, -eigenvalues.size() - 2);
}

/// Whether there is a file that does not start as a stored basis of any version does.
bool holds_something_else(const Path& path) {
  constexpr std::string_view kStart = "vantage-basis-";
  std::string start(kStart.size(), '\0');
  std::ifstream file(path, std::ios::binary);
  start.resize(file.read(start.data(), count_of(start)).gcount());
  return !kStart.starts_with(start);
}

/// On a curve the ranks already hold the sequence in order; otherwise it is by position.
std::optional<Routing> routing_to_sequence(const Nodes& nodes) {
  if (nodes.space != Space::none) return std::nullopt;
  return Routing(nodes.layout, nodes.positions);
}

}  // namespace

std::uint64_t basis_key(const Graph& graph, Laplacian kind, const std::vector<Index>& band) {
  std::uint64_t key = scramble(fingerprint(graph) + static_cast<std::uint64_t>(kind));
  for (const Index k : band) key = scramble(key + k);
  return key;
}

std::optional<Basis> load_basis(const Path& path, const Nodes& nodes,
                                const std::vector<Index>& band, std::uint64_t key, Log& log) {
  const auto& comm = nodes.comm();
  std::error_code ignored;
  if (!comm.any(exists(path, ignored))) return std::nullopt;
  const Index width = count_of(band);
  BasisHeader header;
  Basis basis{band, Vector(width), nullptr, 0, 0, false};
  RowMatrix rows(nodes.owned(), width);
  constexpr Index kHeaderBytes = sizeof header;
  constexpr Index kValueBytes = sizeof(double);
  try {
    comm.agree([&] {
      const Index size = size_of_file(path);
      read_bytes(path, 0, std::as_writable_bytes(std::span(&header, 1)));
      if (header.magic != BasisHeader().magic)
        throw InputError(path.string() + ": this is not a stored basis, or it is damaged");
      if (header.key != key)
        throw InputError(path.string() +
                         ": the stored basis is stale: it is for another graph or band");
      if (size != kHeaderBytes + kValueBytes * width * (1 + nodes.total()))
        throw InputError(path.string() + ": the stored basis is damaged");
      read_bytes(path, kHeaderBytes, std::as_writable_bytes(entries(basis.eigenvalues)));
      read_bytes(path, kHeaderBytes + kValueBytes * width * (1 + nodes.layout.begin()),
                 std::as_writable_bytes(entries(rows)));
    });
    if (checksum_of(nodes.layout, header, basis.eigenvalues, entries(rows)) != header.checksum) {
      throw InputError(path.string() + ": the stored basis is damaged");
    }
  } catch (const InputError& error) {
    log.warn(fmt::format("{}; computing it again", error.what()));
    return std::nullopt;
  }
  if (const auto routing = routing_to_sequence(nodes))
    std::ranges::copy(routing->fetch<double>(entries(rows), width), rows.data());
  basis.rows = std::make_shared<RowMatrix>(std::move(rows));
  basis.max_residual = header.max_residual;
  basis.cuts_repeated = header.cuts_repeated != 0;
  return basis;
}

void store_basis(const Path& path, const Nodes& nodes, const Basis& basis, std::uint64_t key,
                 Log& log) {
  if (nodes.comm().any(holds_something_else(path))) {
    log.warn(path.string() +
             ": this may be a file of your own, so it stays as it is; remove it to store the basis "
             "there");
    return;
  }
  std::span<const double> rows = entries(*basis.rows);
  std::vector<double> reordered;
  if (const auto routing = routing_to_sequence(nodes))
    rows = reordered = routing->deliver<double>(rows, basis.rows->cols());
  BasisHeader header{
      .key = key, .max_residual = basis.max_residual, .cuts_repeated = basis.cuts_repeated ? 1 : 0};
  header.checksum = checksum_of(nodes.layout, header, basis.eigenvalues, rows);
  try {
    Replacement replacement(nodes.comm(), path);
    replacement.file().append_once(bytes_of(std::span(&header, 1)));
    replacement.file().append_once(bytes_of(entries(basis.eigenvalues)));
    replacement.file().append(bytes_of(rows));
    replacement.commit();
  } catch (const Failure& failure) {
    log.warn(fmt::format("{}; the basis is not stored", failure.what()));
  }
}

}  // namespace vantage
