#pragma once

#include <map>
#include <string>
#include <vector>

namespace vantage {

/// How to read tables where a guess is wrong or impossible. An empty value means: detect it.
struct InputOptions {
  std::string encoding;
  std::string delimiter;             ///< comma, semicolon, tab, bar or space
  std::string decimal;               ///< point or comma
  std::string date_order;            ///< dmy or mdy
  std::vector<std::string> missing;  ///< codes for a missing reading, besides the usual ones
  std::map<std::string, std::string> columns;  ///< a column's header, by its role
};

}  // namespace vantage
