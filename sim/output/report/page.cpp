#include "vantage/sim/output/report/page.hpp"

#include "vantage/sim/common/assets.hpp"

namespace vantage {

std::string html_page(const Json& data, std::string_view script) {
  std::string page(asset("page.html"));
  const auto fill = [&](std::string_view marker, std::string_view content) {
    page.replace(page.find(marker), marker.size(), content);
  };
  // With no < in it, the data cannot end its script element or start any other.
  std::string escaped;
  for (const char c : json_text(data, -1))
    escaped += c == '<' ? std::string_view("\\u003c") : std::string_view(&c, 1);
  // From the last marker to the first, so that nothing filled in is searched.
  fill("/*script*/", asset(script));
  fill("/*library*/", asset("d3.min.js"));
  fill("/*data*/", escaped);
  fill("/*style*/", asset("page.css"));
  return page;
}

}  // namespace vantage
