#pragma once

#include <map>

#include "vantage/core/store/files/file_sink.hpp"

namespace vantage {

/// The tables that every case adds rows to.
class CaseTables {
 public:
  /// The folder must outlive this.
  explicit CaseTables(FileSink& folder) : folder_(folder) {}

  /// Starts the table if it is new. Throws InputError if it has another header, as when a sweep
  /// changes the kind of coordinates. Collective.
  SharedFile& open(const std::string& name, const std::string& header) {
    auto found = tables_.find(name);
    if (found == tables_.end()) {
      found = tables_.emplace(name, Table{folder_.create(name), header}).first;
      found->second.file.append_once(header);
    }
    if (found->second.header != header)
      throw InputError(
          "the sweep changes the columns of " + name +
          ", through the nodes' names or their kind of coordinates; run those scenarios apart");
    return found->second.file;
  }

  /// Adds the rows of a table that was written elsewhere, with its header.
  void append(const std::string& name, std::string_view table) {
    const std::size_t body = table.find('\n') + 1;
    open(name, std::string(table.substr(0, body))).append_once(table.substr(body));
  }

 private:
  struct Table {
    SharedFile file;
    std::string header;
  };
  FileSink& folder_;
  std::map<std::string, Table> tables_;
};

}  // namespace vantage
