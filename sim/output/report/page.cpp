#include "vantage/sim/output/report/page.hpp"

#include <boost/algorithm/string/replace.hpp>

#include "vantage/sim/common/assets.hpp"

namespace vantage {

std::string html_page(const Json& data, std::string_view script) {
  const std::string_view frame = asset("page.html");
  std::string text = json_text(data, -1);
  // With no < in it, the data cannot end its script element or start any other.
  boost::replace_all(text, "<", "\\u003c");
  std::string page;
  std::size_t from = 0;
  const auto fill = [&](std::string_view marker, std::string_view content) {
    const std::size_t at = frame.find(marker, from);
    page.append(frame, from, at - from).append(content);
    from = at + marker.size();
  };
  page.reserve(text.size() + frame.size() + asset("page.css").size() + asset("d3.min.js").size() +
               asset(script).size());
  fill("/*style*/", asset("page.css"));
  fill("/*data*/", text);
  fill("/*library*/", asset("d3.min.js"));
  fill("/*script*/", asset(script));
  page.append(frame, from);
  return page;
}

}  // namespace vantage
