#pragma once

#include <optional>

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/store/files/files.hpp"

namespace vantage {

enum class Checksum { none, crc32 };

/// A new file that all ranks write together, each its own stretch. All calls are collective, and
/// throw Failure if the file cannot be written.
class SharedFile {
 public:
  /// `shown` is the name in errors: that of the file which this one is to become.
  SharedFile(Communicator comm, Path path, Path shown, Checksum checksum = Checksum::none);
  /// One that every rank keeps whole in a text, which must outlive this.
  SharedFile(Communicator comm, std::string& bytes, Checksum checksum);

  /// Appends every rank's bytes, in the order of the ranks.
  void append(std::string_view mine);
  /// Appends the first rank's bytes.
  void append_once(std::string_view bytes) { append(comm_.is_root() ? bytes : std::string_view()); }

  /// The CRC-32 of all that was appended, if it was asked for.
  std::uint32_t crc() const { return crc_.value(); }

 private:
  void write_at(int flags, Index offset, std::string_view bytes) const;

  Communicator comm_;
  Path path_;
  Path shown_;
  std::string* kept_ = nullptr;
  Index size_ = 0;
  std::optional<std::uint32_t> crc_;
};

template <class T>
std::string_view bytes_of(std::span<T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// The CRC-32 of a file's bytes. Throws InputError.
std::uint32_t crc_of_file(const Path& path);

class Staging;

/// A file that takes a path's place only once it is whole. All calls are collective.
class Replacement {
 public:
  Replacement(Communicator comm, Path path);
  ~Replacement();
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;

  SharedFile& file() { return file_.value(); }
  /// A free name for temporary work, which goes away with this.
  Path scratch() const { return folder_ / ".scratch"; }
  void commit();

 private:
  Communicator comm_;
  Path path_;
  std::unique_ptr<Staging> staging_;  ///< on the first rank
  Path folder_;
  std::optional<SharedFile> file_;
};

}  // namespace vantage
