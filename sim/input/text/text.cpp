#include "vantage/sim/input/text/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <memory>

namespace vantage {

namespace {

constexpr Index kHeadBytes = Index{4} << 20;

std::string read_range(const Path& path, Index begin, Index end) {
  if (end - begin > kMostTextBytes) {
    throw InputError(fmt::format("{}: the file is too large: one rank reads at most {} GiB",
                                 path.string(), kMostTextBytes >> 30));
  }
  std::string bytes(end - begin, '\0');
  read_bytes(path, begin, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

/// The encoding that a byte-order mark or a pattern of zero bytes shows; empty if there is neither.
std::string marked_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xFF\xFE\0\0"sv) || start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) return "UTF-16";
  if (start.starts_with("\xEF\xBB\xBF")) return "UTF-8";
  start = start.substr(0, 200);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == 0 ? 1 : 0;
  if (zeros[0] == 0 && zeros[1] > start.size() / 4) return "UTF-16LE";
  if (zeros[1] == 0 && zeros[0] > start.size() / 4) return "UTF-16BE";
  return "";
}

/// Converts as far as the bytes are valid, and says whether that was all of them.
bool convert_to_utf8(std::string& bytes, const std::string& encoding) {
  iconv_t handle = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(handle) == -1) {
    throw InputError(fmt::format("'{}' is not an encoding that iconv knows", encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> closer(handle, iconv_close);
  std::string converted;
  std::array<char, 1 << 16> chunk{};
  char* in = bytes.data();
  std::size_t left = bytes.size();
  while (left > 0) {
    char* out = chunk.data();
    std::size_t room = chunk.size();
    const bool stopped =
        iconv(handle, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    converted.append(chunk.data(), out);
    if (stopped) break;
  }
  bytes = std::move(converted);
  return left == 0;
}

bool is_ascii(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](char c) { return static_cast<unsigned char>(c) < 128; });
}

bool is_utf8(std::string bytes) { return is_ascii(bytes) || convert_to_utf8(bytes, "UTF-8"); }

/// Turns \r\n, \r\r\n and a lone \r into \n.
void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t out = 0;
  for (std::size_t in = 0; in < text.size(); ++in) {
    const std::string_view rest = std::string_view(text).substr(in);
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    text[out++] = text[in] == '\r' ? '\n' : text[in];
  }
  text.resize(out);
}

/// Decodes in place. Returns what is wrong, if anything, with the text cut off where it begins.
std::string decode_in_place(std::string& text, const std::string& encoding, bool at_start) {
  std::string problem;
  if (text.starts_with("PK\x03\x04") || text.starts_with("\x1F\x8B") ||
      text.starts_with("\xD0\xCF\x11\xE0")) {
    text.clear();
    return "this is a workbook or a compressed file; save it as plain text, such as CSV";
  }
  if ((encoding != "UTF-8" || !is_ascii(text)) && !convert_to_utf8(text, encoding)) {
    problem =
        fmt::format("the text is not valid {}; name its encoding with input.encoding", encoding);
  }
  while (at_start && text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();
  if (const auto zero = text.find('\0'); zero != std::string::npos) {
    text.resize(zero);
    problem = "the file holds a zero byte, so it is not text";
  }
  unify_line_ends(text);
  return problem;
}

/// The first place from `offset` on that follows a \n, or the end of the file.
Index next_line_start(const Path& path, Index offset, Index size) {
  constexpr Index kStep = 1 << 16;
  if (offset == 0) return 0;
  for (Index at = offset - 1; at < size; at += kStep) {
    const auto found = read_range(path, at, std::min(size, at + kStep)).find('\n');
    if (found != std::string::npos) return at + static_cast<Index>(found) + 1;
  }
  return size;
}

bool is_blank(std::string_view text) {
  return text.find_first_not_of(" \t\n") == std::string_view::npos;
}

}  // namespace

InputError error_at(std::string_view source, Index line, std::string_view message) {
  return InputError{fmt::format("{}:{}: {}", source, line, message)};
}

Index size_of_file(const Path& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found)
    throw InputError(path.string() + ": no such file");
  if (error) throw InputError(fmt::format("{}: {}", path.string(), error.message()));
  if (!is_regular_file(status)) throw InputError(path.string() + ": this is not a regular file");
  return static_cast<Index>(file_size(path));
}

void read_bytes(const Path& path, Index offset, std::span<std::byte> bytes) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: {}", path.string(), std::strerror(errno)));
  if (!file.seekg(offset).read(reinterpret_cast<char*>(bytes.data()), count_of(bytes))) {
    throw InputError(path.string() + ": the file ends too soon");
  }
}

Text decode_text(std::string source, std::string bytes, const std::string& encoding) {
  Text text{std::move(source), {}, std::move(bytes), 1, false};
  std::string used = marked_encoding(text.part);
  if (used.empty()) used = encoding;
  text.guessed_encoding = used.empty() && !is_utf8(text.part);
  if (used.empty()) used = text.guessed_encoding ? "WINDOWS-1252" : "UTF-8";
  const auto problem = decode_in_place(text.part, used, true);
  if (!problem.empty())
    throw error_at(text.source, 1 + std::ranges::count(text.part, '\n'), problem);
  if (is_blank(text.part)) throw error_at(text.source, 1, "the file is empty");
  text.head = text.part.substr(0, text.part.find('\n', kHeadBytes));
  return text;
}

Text read_text(const Communicator& comm, const Path& path, const std::string& encoding) {
  Index size = 0;
  std::string marked;
  comm.agree([&] {
    size = size_of_file(path);
    marked = marked_encoding(read_range(path, 0, std::min<Index>(size, 200)));
  });
  const auto share_start = [&](Index total, int rank) { return total * rank / comm.size(); };
  Text text{path.string(), {}, {}, 1, false};

  // Only bytes in which \n is always a line end can be cut before they are decoded.
  if (size <= kHeadBytes || !encoding.empty() || !(marked.empty() || marked == "UTF-8")) {
    comm.agree([&] { text = decode_text(path.string(), read_range(path, 0, size), encoding); });
    const auto cut = [&](int rank) {
      const Index at = share_start(count_of(text.part), rank);
      return at == 0 ? 0 : std::min(text.part.find('\n', at - 1), text.part.size() - 1) + 1;
    };
    text.part = text.part.substr(cut(comm.rank()), cut(comm.rank() + 1) - cut(comm.rank()));
    text.first_line = 1 + comm.sum_before(std::ranges::count(text.part, '\n'));
    return text;
  }

  comm.agree([&] {
    text.head = read_range(path, 0, next_line_start(path, kHeadBytes, size));
    text.part = read_range(path, next_line_start(path, share_start(size, comm.rank()), size),
                           next_line_start(path, share_start(size, comm.rank() + 1), size));
  });
  text.guessed_encoding = comm.any(marked.empty() && !is_utf8(text.part));
  const std::string used = text.guessed_encoding ? "WINDOWS-1252" : "UTF-8";
  decode_in_place(text.head, used, true);
  const auto problem = decode_in_place(text.part, used, comm.is_root());
  const Index lines = std::ranges::count(text.part, '\n');
  text.first_line = 1 + comm.sum_before(lines);
  comm.agree([&] {
    if (!problem.empty()) throw error_at(text.source, text.first_line + lines, problem);
  });
  if (!comm.any(!is_blank(text.part))) throw error_at(text.source, 1, "the file is empty");
  return text;
}

}  // namespace vantage
