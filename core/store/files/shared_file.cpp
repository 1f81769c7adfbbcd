#include "vantage/core/store/files/shared_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstring>

#include "vantage/core/base/buffer.hpp"
#include "vantage/core/parallel/file_writing.hpp"
#include "vantage/core/store/files/staging.hpp"

namespace vantage {

namespace {

std::uint32_t crc_after(std::uint32_t crc, std::string_view bytes) {
  return bytes.empty() ? crc
                       : crc32_z(crc, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

}  // namespace

SharedFile::SharedFile(Communicator comm, Path path, Path shown, Checksum checksum)
    : comm_(std::move(comm)), path_(std::move(path)), shown_(std::move(shown)) {
  if (checksum == Checksum::crc32) crc_ = 0;
  comm_.agree([&] {
    if (comm_.is_root()) write_at(O_CREAT | O_EXCL, 0, {});
  });
}

SharedFile::SharedFile(Communicator comm, std::string& bytes, Checksum checksum)
    : comm_(std::move(comm)), kept_(&bytes) {
  if (checksum == Checksum::crc32) crc_ = 0;
}

void SharedFile::write_at(int flags, Index offset, std::string_view bytes) const {
  const int descriptor = open(path_.c_str(), O_WRONLY | O_CLOEXEC | flags, 0666);
  int error = descriptor < 0 ? errno : 0;
  while (error == 0 && !bytes.empty()) {
    const Index written = pwrite(descriptor, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno != EINTR) error = errno;
    offset += std::max<Index>(written, 0);
    bytes.remove_prefix(std::max<Index>(written, 0));
  }
  if (descriptor >= 0 && close(descriptor) != 0 && error == 0) error = errno;
  if (error != 0)
    throw Failure(fmt::format("cannot write {}: {}", shown_.string(), std::strerror(error)));
}

void SharedFile::append(std::string_view mine) {
  constexpr std::size_t kLargeWrite = 16 << 20;
  if (mine.size() >= kLargeWrite) release_freed_memory();
  const Index offset = size_ + comm_.sum_before(count_of(mine));
  size_ += comm_.sum(count_of(mine));
  if (kept_ != nullptr) *kept_ += comm_.gather(std::string(mine));
  const bool together = kept_ == nullptr && comm_.any(!comm_.is_root() && !mine.empty());
  const std::string error = together ? write_together(comm_, path_.string(), offset, mine) : "";
  comm_.agree([&] {
    if (!error.empty()) throw Failure(fmt::format("cannot write {}: {}", shown_.string(), error));
    if (kept_ == nullptr && !together && !mine.empty()) write_at(0, offset, mine);
  });
  if (!crc_) return;
  for (const auto& [crc, length] :
       comm_.gather_one(std::array<Index, 2>{crc_after(0, mine), count_of(mine)}))
    crc_ = crc32_combine(crc_.value(), crc, length);
}

std::uint32_t crc_of_file(const Path& path) {
  constexpr Index kPiece = Index{1} << 22;
  const Index size = size_of_file(path);
  std::uint32_t crc = 0;
  std::string piece;
  for (Index at = 0; at < size; at += kPiece) {
    piece.resize(std::min(kPiece, size - at));
    read_bytes(path, at, std::as_writable_bytes(std::span(piece)));
    crc = crc_after(crc, piece);
  }
  return crc;
}

Replacement::Replacement(Communicator comm, Path path)
    : comm_(std::move(comm)), path_(std::move(path)) {
  comm_.agree([&] {
    if (!comm_.is_root()) return;
    std::error_code ignored;
    if (!path_.has_filename() || (exists(path_, ignored) && !is_regular_file(path_, ignored)))
      throw InputError(path_.string() + ": this is not a regular file");
    try {
      staging_ = std::make_unique<Staging>(Staging::beside(path_));
    } catch (const std::filesystem::filesystem_error& error) {
      throw Failure(fmt::format("cannot write {}: {}", path_.string(), error.code().message()));
    }
  });
  folder_ = comm_.copy_from(0, staging_ ? staging_->path().string() : "");
  file_.emplace(comm_, folder_ / path_.filename(), path_);
}

Replacement::~Replacement() = default;

void Replacement::commit() {
  comm_.agree([&] {
    if (!comm_.is_root()) return;
    const Path whole = folder_ / path_.filename();
    if (struct stat old{};
        stat(path_.c_str(), &old) == 0 && chown(whole.c_str(), -1, old.st_gid) == 0)
      chmod(whole.c_str(), old.st_mode);
    std::error_code error;
    rename(whole, path_, error);
    // A file that is mounted in its place can only be written over.
    if (error == std::errc::device_or_resource_busy)
      copy_file(whole, path_, std::filesystem::copy_options::overwrite_existing, error);
    if (error) throw Failure(fmt::format("cannot write {}: {}", path_.string(), error.message()));
  });
}

}  // namespace vantage
