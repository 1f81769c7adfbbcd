#include "vantage/sim/output/shared_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace vantage {

namespace {

void write_at(const Path& path, int flags, Index offset, std::string_view bytes) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666);
  int error = descriptor < 0 ? errno : 0;
  while (error == 0 && !bytes.empty()) {
    const Index written = pwrite(descriptor, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno != EINTR) error = errno;
    offset += std::max<Index>(written, 0);
    bytes.remove_prefix(std::max<Index>(written, 0));
  }
  if (descriptor >= 0 && close(descriptor) != 0 && error == 0) error = errno;
  if (error != 0)
    throw Failure(fmt::format("cannot write {}: {}", path.string(), std::strerror(error)));
}

}  // namespace

SharedFile::SharedFile(Communicator comm, Path path)
    : comm_(std::move(comm)), path_(std::move(path)) {
  comm_.agree([&] {
    if (comm_.is_root()) write_at(path_, O_CREAT | O_EXCL, 0, {});
  });
}

void SharedFile::append(std::string_view mine) {
  const Index offset = size_ + comm_.sum_before(count_of(mine));
  size_ += comm_.sum(count_of(mine));
  comm_.agree([&] {
    if (!mine.empty()) write_at(path_, 0, offset, mine);
  });
}

void replace_file(const Communicator& comm, const Path& path,
                  const std::function<void(SharedFile&)>& write) {
  const Path partial = comm.copy_from(0, fmt::format("{}.{}.partial", path.string(), getpid()));
  comm.agree([&] {
    if (!comm.is_root()) return;
    std::error_code error;
    if (exists(path, error) && !is_regular_file(path, error))
      throw InputError(path.string() + ": this is not a regular file");
    if (path.has_parent_path()) create_directories(path.parent_path(), error);
  });
  SharedFile file(comm, partial);
  try {
    write(file);
    comm.agree([&] {
      if (comm.is_root()) std::filesystem::rename(partial, path);
    });
  } catch (...) {
    std::error_code ignored;
    if (comm.is_root()) std::filesystem::remove(partial, ignored);
    throw;
  }
}

}  // namespace vantage
