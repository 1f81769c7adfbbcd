#include "vantage/sim/input/text/json.hpp"

#include <algorithm>

namespace vantage {

Json parse_json(const Text& text) {
  constexpr int kMostDepth = 64;
  try {
    return Json::parse(text.part, [&](int depth, Json::parse_event_t, const Json&) {
      if (depth > kMostDepth) throw error_at(text.source, 1, "the JSON is nested over 64 deep");
      return true;
    });
  } catch (const Json::parse_error& error) {
    const Index line =
        1 + std::ranges::count(std::string_view(text.part).substr(0, error.byte - 1), '\n');
    const std::string_view what = error.what();
    throw error_at(text.source, line,
                   "this is not JSON: " + std::string(what.substr(what.find(": ") + 2, 160)));
  } catch (const Json::exception&) {
    throw error_at(text.source, 1, "a number in the JSON is out of range");
  }
}

std::string json_text(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace vantage
