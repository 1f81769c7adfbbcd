#pragma once

#include <map>

#include "vantage/core/store/files/shared_file.hpp"

namespace vantage {

/// Where a command's files go. All calls are collective.
class FileSink {
 public:
  virtual ~FileSink() = default;
  /// Starts a file, whose name may include one subfolder.
  virtual SharedFile create(const std::string& name, Checksum checksum = Checksum::none) = 0;
  /// All are whole.
  virtual void commit() = 0;
};

/// By their names.
using FileContents = std::map<std::string, std::string>;

/// Gives every rank the files' bytes.
class MemorySink final : public FileSink {
 public:
  /// The contents must outlive this.
  MemorySink(Communicator comm, FileContents& contents)
      : comm_(std::move(comm)), contents_(contents) {}

  SharedFile create(const std::string& name, Checksum checksum) override {
    return {comm_, contents_[name], checksum};
  }
  void commit() override {}

 private:
  Communicator comm_;
  FileContents& contents_;
};

}  // namespace vantage
