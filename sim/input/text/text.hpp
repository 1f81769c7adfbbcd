#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "vantage/core/base/error.hpp"
#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

using Path = std::filesystem::path;

/// The most bytes of one file that a rank takes in.
constexpr Index kMostTextBytes = Index{8} << 30;

/// "source:line: message".
InputError error_at(std::string_view source, Index line, std::string_view message);

/// The size of a file. Throws InputError if it is missing or is not a regular file.
Index size_of_file(const Path& path);
/// Throws InputError if the bytes cannot all be read.
void read_bytes(const Path& path, Index offset, std::span<std::byte> bytes);

/// A text file as UTF-8 with \n line ends, cut between lines into one part for each rank.
struct Text {
  std::string source;
  std::string head;  ///< the first lines, on every rank
  std::string part;
  Index first_line = 1;           ///< the number of the part's first line
  bool guessed_encoding = false;  ///< it was not UTF-8 or UTF-16, and was taken as Windows-1252
};

/// Each rank reads its own part. `encoding` is a name that iconv knows, or empty to detect it. A
/// file with nothing but white space is an error. Collective.
Text read_text(const Communicator& comm, const Path& path, const std::string& encoding = "");

/// The same for bytes that are in memory, as one part.
Text decode_text(std::string source, std::string bytes, const std::string& encoding = "");

/// Walks through the lines of some text.
class Lines {
 public:
  Lines(std::string_view text, Index first_line) : rest_(text), number_(first_line - 1) {}

  bool next() {
    if (rest_.empty()) return false;
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), line_.size() + 1));
    ++number_;
    return true;
  }
  std::string_view line() const { return line_; }
  Index number() const { return number_; }

 private:
  std::string_view rest_;
  std::string_view line_;
  Index number_;
};

}  // namespace vantage
