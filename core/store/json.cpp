#include "vantage/core/store/json.hpp"

#include <algorithm>

#include "vantage/core/store/files/files.hpp"

namespace vantage {

namespace {

/// Checks the limits before any parsing. The parser's own hook for that takes time in the square of
/// a list's length, and so does an ordered object in that of its keys.
void require_modest_nesting(std::string_view source, std::string_view text) {
  constexpr std::size_t kMaxDepth = 64;
  constexpr Index kMaxKeys = 20'000;
  std::vector<Index> keys{0};
  Index line = 1;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '\n') ++line;
    if (c == '"') quoted = !quoted;
    if (quoted) {
      i += c == '\\' ? 1 : 0;
    } else if (c == '[' || c == '{') {
      if (keys.size() > kMaxDepth) throw error_at(source, line, "the JSON is nested over 64 deep");
      keys.push_back(0);
    } else if ((c == ']' || c == '}') && keys.size() > 1) {
      keys.pop_back();
      if (keys.size() == 1) return;  // the parser refuses whatever follows
    } else if (c == ':' && ++keys.back() > kMaxKeys) {
      throw error_at(source, line, "an object of the JSON has over 20,000 keys");
    }
  }
}

}  // namespace

Json parse_json(std::string_view source, std::string_view text) {
  require_modest_nesting(source, text);
  try {
    return Json::parse(text);
  } catch (const Json::parse_error& error) {
    const Index line = 1 + std::ranges::count(text.substr(0, error.byte - 1), '\n');
    const std::string_view what = error.what();
    throw error_at(source, line,
                   "this is not JSON: " + std::string(what.substr(what.find(": ") + 2, 160)));
  } catch (const Json::exception&) {
    throw error_at(source, 1, "a number in the JSON is out of range");
  }
}

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace vantage
