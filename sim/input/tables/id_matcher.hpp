#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// Finds a node by its id as another table writes it.
class IdMatcher {
 public:
  enum class Spelling {
    same,
    other_case,
    /// As a spreadsheet or a script leaves it: 433, 433.0 or X433 for 00433; or with a unit after
    /// it.
    altered,
  };
  struct Match {
    Index index = -1;  ///< -1 if no id fits, or if several do
    Spelling spelling = Spelling::same;
  };

  explicit IdMatcher(const std::vector<std::string>& ids);

  Match match(std::string_view id) const;
  bool knows(std::string_view id) const { return match(id).index >= 0; }

 private:
  std::unordered_map<std::string, Index> exact_;
  std::unordered_map<std::string, Index> folded_;
  std::unordered_map<std::string, Index> unpadded_;
};

/// The id without leading zeros, and a whole number without its ".0".
std::string unpadded_id(std::string_view id);

}  // namespace vantage
