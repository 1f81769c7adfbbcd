#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "vantage/core/parallel/layout.hpp"

namespace vantage {

/// Ties each item on this rank to one global index of a layout, its home, and moves values between
/// the items and their homes. An item may have `width` values. All calls are collective.
class Routing {
 public:
  Routing() = default;
  Routing(const Layout& homes, std::span<const Index> home_of_item);

  /// For each item, the values held at its home.
  template <class T>
  std::vector<T> fetch(std::span<const T> at_homes, Index width = 1) const {
    return move(at_homes, served_, asked_, items_, width);
  }
  /// For each home on this rank, the values of its item.
  template <class T>
  std::vector<T> deliver(std::span<const T> of_items, Index width = 1) const {
    return move(of_items, asked_, served_, homes_, width);
  }

 private:
  using Lists = std::vector<std::vector<Local>>;

  template <class T>
  std::vector<T> move(std::span<const T> values, const Lists& from, const Lists& to, Index length,
                      Index width) const {
    // Wide values travel a part at a time, so that their parcels take little memory.
    constexpr Index kValuesAtOnce = 1 << 19;
    const int me = comm_.rank();
    // The longest list and the width, in which a rank that has no values may differ.
    std::array<double, 2> largest{0, static_cast<double>(std::max<Index>(1, width))};
    for (const auto& list : from)
      largest[0] = std::max(largest[0], static_cast<double>(list.size()));
    comm_.max_each(largest);
    const Index most = std::max<Index>(1, kValuesAtOnce / static_cast<Index>(largest[1]));
    const Index parts = static_cast<Index>(largest[0]) / most + 1;
    std::vector<T> moved(length * width);
    for (Index first = 0; first < parts * most; first += most) {
      const auto count = [&](const std::vector<Local>& list) {
        return std::clamp<Index>(count_of(list) - first, 0, most);
      };
      std::vector<std::vector<T>> parcels(comm_.size());
      for (int r = 0; r < comm_.size(); ++r) {
        if (r == me) continue;
        parcels[r].resize(count(from[r]) * width);
        for (Index k = 0; k < count(from[r]); ++k)
          std::copy_n(values.data() + from[r][first + k] * width, width,
                      parcels[r].data() + k * width);
      }
      parcels = comm_.exchange(std::move(parcels));
      for (int r = 0; r < comm_.size(); ++r) {
        for (Index k = 0; k < count(to[r]); ++k) {
          std::copy_n(
              r == me ? values.data() + from[r][first + k] * width : parcels[r].data() + k * width,
              width, moved.data() + to[r][first + k] * width);
        }
      }
    }
    return moved;
  }

  Communicator comm_;
  Lists asked_;   ///< per rank: the items whose homes it owns
  Lists served_;  ///< per rank: the homes here of its items
  Index items_ = 0;
  Index homes_ = 0;
};

}  // namespace vantage
