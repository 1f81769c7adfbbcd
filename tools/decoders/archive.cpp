// Unpacks one layer of a compressed file or an archive.
//   Request: the packing, the most bytes to give, the words for passing that, and the file.
//   Reply: each member's path and bytes.
#define ZLIB_CONST
#include <archive.h>
#include <archive_entry.h>
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <clocale>
#include <cstdlib>
#include <map>
#include <memory>

#include "vantage/tools/decoders/serve.hpp"

namespace vantage {
namespace {

constexpr std::size_t kChunkBytes = 1 << 18;
constexpr std::size_t kMaxMembers = 200'000;

/// The members so far, within a limit on their bytes.
class Unpacked {
 public:
  Unpacked(std::size_t limit, std::string excess) : left_(limit), excess_(std::move(excess)) {}

  void start(const std::string& path) {
    if (members.size() / 2 == kMaxMembers)
      throw Refusal("it has more members than the limit of " + std::to_string(kMaxMembers));
    members.push_back(path);
    members.emplace_back();
  }
  void require_room(std::size_t bytes) const {
    if (bytes > left_) throw Refusal(excess_);
  }
  void append(const std::string& chunk, std::size_t bytes) {
    require_room(bytes);
    left_ -= bytes;
    members.back().append(chunk, 0, bytes);
  }

  Message members;

 private:
  std::size_t left_;
  std::string excess_;
};

Refusal damage(const std::string& packing, const char* cause) {
  if (cause != nullptr && std::string_view(cause).starts_with("Unsupported ZIP compression")) {
    return Refusal{std::string("this zip file is packed by a method that is not read, such as "
                               "Deflate64; unpack it first: ") +
                   cause};
  }
  return Refusal{"this " + packing + " file is damaged or cut short" +
                 (cause != nullptr ? std::string(": ") + cause : "")};
}

/// The converter from code page 437, which must be opened before the decoder is confined.
iconv_t from_cp437() {
  static iconv_t converter = iconv_open("UTF-8", "CP437");
  return converter;
}

/// A zip file's names are in code page 437 unless they are flagged as UTF-8 (APPNOTE, appendix D).
/// Many archivers write UTF-8 without the flag.
std::string name_in_utf8(std::string name) {
  if (std::mbstowcs(nullptr, name.c_str(), 0) != static_cast<std::size_t>(-1)) return name;
  if (reinterpret_cast<std::intptr_t>(from_cp437()) == -1)
    throw Refusal("iconv cannot convert the names in this archive; unpack it first");
  std::string converted(3 * name.size(), '\0');
  char* in = name.data();
  char* out = converted.data();
  std::size_t left = name.size();
  std::size_t room = converted.size();
  iconv(from_cp437(), &in, &left, &out, &room);
  return {converted.data(), out};
}

/// By zlib itself, since libarchive does not check a gzip file's CRC.
void unpack_gzip(std::string_view bytes, Unpacked& unpacked) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string chunk(kChunkBytes, '\0');
  unpacked.start("");
  while (true) {
    const auto offered = std::min(bytes.size(), kChunkBytes);
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) throw damage("gzip", stream.msg);
    bytes.remove_prefix(offered - stream.avail_in);
    unpacked.append(chunk, chunk.size() - stream.avail_out);
    if (status != Z_STREAM_END) continue;
    if (bytes.find_first_not_of('\0') == std::string_view::npos) return;
    inflateReset(&stream);  // gzip files may be joined
  }
}

void unpack_archive(const std::string& packing, std::string_view bytes, Unpacked& unpacked) {
  // Only the seekable reader of zip files notices that one is cut short between two members.
  static const std::map<std::string, int (*)(archive*)> kReaders{
      {"bzip2", archive_read_support_filter_bzip2},
      {"xz", archive_read_support_filter_xz},
      {"zstd", archive_read_support_filter_zstd},
      {"zip", archive_read_support_format_zip_seekable},
      {"tar", archive_read_support_format_tar}};
  const std::unique_ptr<archive, int (*)(archive*)> owner(archive_read_new(), archive_read_free);
  archive* const reader = owner.get();
  const bool compressed = packing != "zip" && packing != "tar";
  kReaders.at(packing)(reader);
  if (compressed) archive_read_support_format_raw(reader);
  if (archive_read_open_memory(reader, bytes.data(), bytes.size()) != ARCHIVE_OK)
    throw damage(packing, archive_error_string(reader));
  if (compressed && archive_filter_count(reader) < 2) throw damage(packing, "its header is wrong");
  std::string chunk(kChunkBytes, '\0');
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader, &entry)) != ARCHIVE_EOF;) {
    // A warning here is of a name that cannot be converted.
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
      throw damage(packing, archive_error_string(reader));
    if (archive_entry_filetype(entry) != AE_IFREG) continue;  // links are never followed
    if (archive_entry_is_encrypted(entry) != 0)
      throw Refusal("this archive has a password; unpack it first");
    unpacked.require_room(std::max<la_int64_t>(0, archive_entry_size(entry)));
    const char* const path = archive_entry_pathname(entry);
    unpacked.start(path != nullptr ? name_in_utf8(path) : "unnamed");
    while (const la_ssize_t size = archive_read_data(reader, chunk.data(), chunk.size())) {
      if (size < 0) throw damage(packing, archive_error_string(reader));
      unpacked.append(chunk, size);
    }
  }
}

Message unpack(Message& request) {
  Unpacked unpacked(std::stoull(request.at(1)), request.at(2));
  if (request.at(0) == "gzip") {
    unpack_gzip(request.at(3), unpacked);
  } else {
    unpack_archive(request.at(0), request.at(3), unpacked);
  }
  return std::move(unpacked.members);
}

}  // namespace
}  // namespace vantage

int main(int argc, char** argv) {
  std::setlocale(LC_CTYPE, "C.UTF-8");  // for the members' names
  vantage::from_cp437();
  return vantage::serve({argv, argv + argc}, vantage::unpack);
}
