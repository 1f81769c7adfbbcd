#pragma once

#include <string>
#include <string_view>

#include "vantage/core/parallel/communicator.hpp"
#include "vantage/core/store/files/files.hpp"
#include "vantage/sim/input/options.hpp"

namespace vantage {

/// A text file as UTF-8 with \n line ends, cut between lines into one part for each rank.
struct Text {
  std::string source;
  std::string head = {};  ///< the first lines, on every rank
  std::string part = {};
  Index first_line = 1;               ///< the number of the part's first line
  std::string guessed_encoding = {};  ///< what it was taken for, if nothing said
};

/// What the user says of a text's encoding. A byte-order mark overrules it.
struct Encoding {
  std::string name;     ///< one that iconv knows, or empty to detect it
  bool binding = true;  ///< otherwise it serves only for text that is not UTF-8
};
Encoding encoding_of(const InputOptions& options);

/// Each rank reads its own part of a plain text file. One with nothing but white space is an error.
/// Collective.
Text read_text(const Communicator& comm, const Path& path, const Encoding& encoding = {});

/// The same for bytes that are in memory, as one part.
Text decode_text(std::string source, std::string bytes, const Encoding& encoding = {});

/// Cuts a text that the first rank has whole into parts. Collective.
Text share_text(const Communicator& comm, Text whole);

/// The warning for a text whose encoding was guessed.
std::string encoding_warning(const Text& text);

Index count_lines(std::string_view text);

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
