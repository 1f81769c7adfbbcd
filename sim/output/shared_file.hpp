#pragma once

#include "vantage/sim/input/text/text.hpp"

namespace vantage {

/// A new file that all ranks write together, each its own stretch. All calls are collective, and
/// throw Failure if the file cannot be written.
class SharedFile {
 public:
  SharedFile(Communicator comm, Path path);

  /// Appends every rank's bytes, in the order of the ranks.
  void append(std::string_view mine);
  /// Appends the first rank's bytes.
  void append_once(std::string_view bytes) { append(comm_.is_root() ? bytes : std::string_view()); }

 private:
  Communicator comm_;
  Path path_;
  Index size_ = 0;
};

template <class T>
std::string_view bytes_of(std::span<T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// Has `write` fill a temporary file beside `path`, which then takes its place. Collective.
void replace_file(const Communicator& comm, const Path& path,
                  const std::function<void(SharedFile&)>& write);

}  // namespace vantage
