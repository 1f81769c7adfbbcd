#pragma once

#include "vantage/sim/settings/table.hpp"

namespace vantage {

/// What the words after each use of a key's flag assign. There is at least one word.
std::vector<Assignment> parse_flag(const keys::Key& key, const std::vector<std::string>& words);

/// The validated scenario of the command place, fill, reconstruct or run, from assignments to its
/// flags or to dotted keys. Later ones replace earlier ones, and paths start from the working
/// directory. That of reconstruct has only `input` and `signal.variables`. With `reads_only`, place
/// needs no budget. It does not communicate.
Scenario command_scenario(std::string_view command, std::vector<Assignment> assignments,
                          bool reads_only = false, const UserMethods& user_methods = {});

}  // namespace vantage
