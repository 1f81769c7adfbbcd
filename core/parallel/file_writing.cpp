#include "vantage/core/parallel/file_writing.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "vantage/core/parallel/group.hpp"

namespace vantage {

namespace {

struct Folder {
  int descriptor;
  ~Folder() { close(descriptor); }
};

std::string text_of_code(int code) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  return {text.data(), static_cast<std::size_t>(length)};
}

}  // namespace

std::string write_together(const Communicator& comm, const std::string& path, Index offset,
                           std::string_view bytes) {
  constexpr std::size_t kBytesAtOnce = std::size_t{1} << 30;
  // Open MPI overruns a buffer at paths of about 240 bytes, and a colon has a meaning to MPI-IO. So
  // it is given the folder by a descriptor.
  constexpr std::size_t kMaxNameBytes = 200;
  const std::filesystem::path whole = std::filesystem::absolute(path);
  if (whole.filename().native().size() > kMaxNameBytes) return "its name is too long for MPI-IO";
  const Folder folder{open(whole.parent_path().c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC)};
  const std::string name =
      "/proc/self/fd/" + std::to_string(folder.descriptor) + "/" + whole.filename().native();
  MPI_File file = MPI_FILE_NULL;
  int code = MPI_SUCCESS;
  {
    const WaitClock clock;
    code = MPI_File_open(comm.group().ranks, name.c_str(), MPI_MODE_WRONLY, MPI_INFO_NULL, &file);
  }
  if (comm.any(code != MPI_SUCCESS)) return code == MPI_SUCCESS ? "" : text_of_code(code);
  for (int written = 1; !bytes.empty() && written > 0;) {
    MPI_Status status{};
    code = MPI_File_write_at(file, offset, bytes.data(),
                             static_cast<int>(std::min(bytes.size(), kBytesAtOnce)), MPI_BYTE,
                             &status);
    if (code != MPI_SUCCESS) break;
    MPI_Get_count(&status, MPI_BYTE, &written);
    offset += std::max(written, 0);
    bytes.remove_prefix(std::max(written, 0));
  }
  const WaitClock clock;
  if (const int closed = MPI_File_close(&file); code == MPI_SUCCESS) code = closed;
  if (code != MPI_SUCCESS) return text_of_code(code);
  return bytes.empty() ? "" : "the disk is full, or a limit on the file's size was reached";
}

}  // namespace vantage
