#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Numbers distinct texts from 0, in the order in which they come. It is a hash table with open
/// addressing, which allocates nothing for each text, unlike the standard one.
class Interner {
 public:
  Local intern(std::string_view text);
  /// -1 for a text that has no number.
  Local find(std::string_view text) const;
  Index size() const { return count_of(ends_); }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    Local number = -1;
  };
  std::string_view text_of(Local number) const;
  /// Where a text is, or else the empty slot that it would take.
  std::size_t slot_of(std::string_view text, std::uint32_t hash) const;
  void grow();

  std::vector<Slot> slots_;
  std::string texts_;
  std::vector<std::size_t> ends_;
  Local last_ = -1;
};

}  // namespace vantage
