#pragma once

#include <nlohmann/json.hpp>
#include <optional>

// This header is not installed.

namespace vantage {

/// Keeps its keys in the order in which they were set, and writes a number that is not finite as
/// null.
using Json = nlohmann::ordered_json;

inline Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

/// Throws InputError, with the line, for text that is not JSON or is nested too deeply.
Json parse_json(std::string_view source, std::string_view text);

/// With an indent of -1 the text is one line. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& json, int indent = 2);

}  // namespace vantage
