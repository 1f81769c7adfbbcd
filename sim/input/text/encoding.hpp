#pragma once

#include <string>
#include <string_view>

namespace vantage {

/// The encoding that a byte-order mark shows; empty if there is none.
std::string marked_encoding(std::string_view start);

bool is_utf8(std::string_view bytes);

/// Whether iconv knows the encoding, and the bytes are valid in it.
bool is_encoded_as(std::string bytes, const std::string& encoding);

/// Converts as far as the bytes are valid, and says whether that was all of them. Throws InputError
/// for an encoding that iconv does not know.
bool convert_to_utf8(std::string& bytes, const std::string& encoding);

/// How much of the evidence a guess looks at.
constexpr std::size_t kEvidenceBytes = 1 << 16;
/// The first lines that are not ASCII.
std::string encoding_evidence(std::string_view bytes);
/// uchardet's guess; empty if it has none.
std::string guess_encoding(std::string_view evidence);

}  // namespace vantage
