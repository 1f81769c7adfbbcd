#pragma once

#include <string>

namespace vantage {

/// The JSON schema of a scenario.
std::string scenario_schema();
/// A heading and a table for each section of a scenario, in Markdown.
std::string key_reference();
/// Each command with its options, in roff.
std::string man_page_commands();
/// The Python module that types the keywords of place and reconstruct.
std::string python_keywords();

}  // namespace vantage
