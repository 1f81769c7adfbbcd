#pragma once

#include "vantage/core/store/files/shared_file.hpp"

namespace vantage {

/// Writes a table a row at a time, without holding it. Rows that come out of order wait on disk. It
/// does not communicate.
class RowWriter {
 public:
  /// `in_order` says that the rows will come as 0, 1, 2, ...
  RowWriter(const Path& path, const std::string& header, Index rows, bool in_order);

  void add(Index row, std::string_view text);
  /// Completes the file, which commit() then puts in the path's place.
  void finish();
  void commit() { replacement_.commit(); }

 private:
  struct Extent {
    Index offset;
    Index length;
  };

  void buffer(SharedFile& file, std::string_view text);
  void flush(SharedFile& file);

  Replacement replacement_;
  std::optional<SharedFile> waiting_;
  std::vector<Extent> extents_;  ///< of the waiting rows
  Index waiting_bytes_ = 0;
  std::string buffer_;
};

}  // namespace vantage
