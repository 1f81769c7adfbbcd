#include "vantage/sim/input/text/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "vantage/sim/input/bytes/signatures.hpp"
#include "vantage/sim/input/text/encoding.hpp"

namespace vantage {

namespace {

constexpr Index kHeadBytes = Index{4} << 20;

/// Turns \r\n, \r\r\n and a lone \r into \n.
void unify_line_ends(std::string& text) {
  std::size_t out = text.find('\r');
  if (out == std::string::npos) return;
  for (std::size_t in = out; in < text.size();) {
    const std::string_view rest = std::string_view(text).substr(in);
    if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) text[out++] = '\n';
    const std::size_t next = std::min(text.size(), text.find('\r', ++in));
    std::memmove(&text[out], &text[in], next - in);
    out += next - in;
    in = next;
  }
  text.resize(out);
}

/// Decodes in place. Returns what is wrong, if anything, with the text cut off where it begins.
std::string decode_in_place(std::string& text, const std::string& encoding, bool at_start) {
  std::string problem;
  if (!convert_to_utf8(text, encoding))
    problem = fmt::format("the text is not valid {}; name its encoding with --encoding", encoding);
  while (at_start && text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();
  if (const auto zero = text.find('\0'); zero != std::string::npos) {
    text.resize(zero);
    problem =
        "the file holds a zero byte, so it is not text, or is UTF-16 with no byte-order mark; "
        "--encoding UTF-16LE or UTF-16BE reads that";
  }
  unify_line_ends(text);
  return problem;
}

void require_text(std::string_view source, std::string_view start) {
  if (const Format format = format_of(start); format != Format::text && format != Format::json)
    throw error_in(source, refusal_of(start));
}

/// The encoding of a text that is not UTF-8 and has no mark.
std::string legacy_encoding(Text& text, const std::string& evidence, const Encoding& hint) {
  if (!hint.name.empty() && is_encoded_as(evidence, hint.name)) return hint.name;
  const std::string guess = guess_encoding(evidence);
  if (guess.empty() || guess == "UTF-8") return "UTF-8";  // the error then names the line
  // No text has the control codes of ISO 8859, where Windows' code pages have letters.
  const auto is_control = [](unsigned char byte) { return byte >= 0x80 && byte < 0xA0; };
  if (guess.starts_with("ISO-8859") &&
      std::ranges::any_of(evidence.substr(0, kEvidenceBytes), is_control)) {
    throw error_in(text.source,
                   fmt::format("the text is not UTF-8, and looks like {} but has bytes that are no "
                               "letters in it; name its encoding, as with --encoding WINDOWS-1250 "
                               "for Central Europe or WINDOWS-1252 for Western Europe",
                               guess));
  }
  return text.guessed_encoding = guess;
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

/// Where a rank's part of a whole text begins.
std::size_t part_start(std::string_view text, int rank, int ranks) {
  const Index at = count_of(text) * rank / ranks;
  return at == 0 ? 0 : std::min(text.find('\n', at - 1), text.size() - 1) + 1;
}

bool is_blank(std::string_view text) {
  return text.find_first_not_of(" \t\n") == std::string_view::npos;
}

Text read_in_parts(const Communicator& comm, const Path& path, Index size, bool marked,
                   const Encoding& hint) {
  Text text{path.string()};
  const auto start = [&](int rank) {
    return next_line_start(path, size * rank / comm.size(), size);
  };
  comm.agree([&] {
    text.head = read_range(path, 0, next_line_start(path, kHeadBytes, size));
    text.part = read_range(path, start(comm.rank()), start(comm.rank() + 1));
  });
  std::string used = "UTF-8";
  if (comm.any(!marked && !is_utf8(text.part))) {
    const std::string evidence = comm.gather(encoding_evidence(text.part));
    comm.agree([&] { used = legacy_encoding(text, evidence, hint); });
  }
  decode_in_place(text.head, used, true);
  const auto problem = decode_in_place(text.part, used, comm.is_root());
  const Index lines = count_lines(text.part);
  text.first_line = 1 + comm.sum_before(lines);
  comm.agree([&] {
    if (!problem.empty()) throw error_at(text.source, text.first_line + lines, problem);
  });
  if (!comm.any(!is_blank(text.part))) throw error_at(text.source, 1, "the file is empty");
  return text;
}

}  // namespace

Encoding encoding_of(const InputOptions& options) {
  return {options.encoding, !options.inherited.contains("encoding")};
}

Index count_lines(std::string_view text) {
  Index lines = 0;
  for (auto at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1)) ++lines;
  return lines;
}

std::string encoding_warning(const Text& text) {
  return fmt::format("{}: not UTF-8, so read as {}; --encoding (input.encoding) names another",
                     text.source, text.guessed_encoding);
}

Text decode_text(std::string source, std::string bytes, const Encoding& encoding) {
  require_text(source, bytes);
  Text text{std::move(source), {}, std::move(bytes)};
  std::string used = marked_encoding(text.part);
  if (used.empty() && encoding.binding) used = encoding.name;
  if (used.empty())
    used = is_utf8(text.part) ? "UTF-8"
                              : legacy_encoding(text, encoding_evidence(text.part), encoding);
  const auto problem = decode_in_place(text.part, used, true);
  if (!problem.empty()) throw error_at(text.source, 1 + count_lines(text.part), problem);
  if (is_blank(text.part)) throw error_at(text.source, 1, "the file is empty");
  text.head = text.part.substr(0, text.part.find('\n', kHeadBytes));
  return text;
}

Text share_text(const Communicator& comm, Text whole) {
  if (comm.size() == 1) return whole;
  std::vector<std::string> parts(comm.size());
  for (int r = 0; r < comm.size() && comm.is_root(); ++r) {
    const std::size_t start = part_start(whole.part, r, comm.size());
    parts[r] = whole.part.substr(start, part_start(whole.part, r + 1, comm.size()) - start);
  }
  Text text{comm.copy_from(0, whole.source), comm.copy_from(0, whole.head),
            std::move(comm.exchange(std::move(parts)).front())};
  text.first_line = 1 + comm.sum_before(count_lines(text.part));
  text.guessed_encoding = comm.copy_from(0, whole.guessed_encoding);
  return text;
}

Text read_text(const Communicator& comm, const Path& path, const Encoding& encoding) {
  Index size = 0;
  std::string marked;
  comm.agree([&] {
    size = size_of_file(path);
    const std::string start = read_range(path, 0, std::min<Index>(size, kSignatureBytes));
    require_text(path.string(), start);
    marked = marked_encoding(start);
  });
  // Only bytes in which \n is always a line end can be cut before they are decoded.
  if (size > kHeadBytes && comm.size() > 1 && (encoding.name.empty() || !encoding.binding) &&
      (marked.empty() || marked == "UTF-8"))
    return read_in_parts(comm, path, size, !marked.empty(), encoding);
  Text whole;
  comm.agree([&] {
    if (comm.is_root()) whole = decode_text(path.string(), read_range(path, 0, size), encoding);
  });
  return share_text(comm, std::move(whole));
}

}  // namespace vantage
