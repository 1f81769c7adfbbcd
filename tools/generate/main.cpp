// vantage-generate ROOT [--check]: rewrites the files under ROOT that follow from the table of
// settings. With --check it changes nothing, and fails if any is stale.
#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "vantage/tools/generate/generate.hpp"

namespace {

/// In a page that also has text of its own, only the lines between the two marks are replaced.
std::string updated(const std::string& old, const std::string& generated) {
  const auto begin = old.find("BEGIN GENERATED");
  if (begin == std::string::npos) return generated;
  const auto end = old.find("END GENERATED", begin);
  if (end == std::string::npos) throw std::runtime_error("a BEGIN GENERATED has no END GENERATED");
  return old.substr(0, old.find('\n', begin) + 1) + generated +
         old.substr(old.rfind('\n', end) + 1);
}

/// Returns whether all files are now up to date.
bool generate(const std::filesystem::path& root, bool only_check) {
  bool up_to_date = true;
  for (const auto& [name, generated] :
       {std::pair("scenarios/scenario.schema.json", vantage::scenario_schema()),
        std::pair("docs/scenario.md", vantage::key_reference()),
        std::pair("docs/vantage.1", vantage::man_page_commands()),
        std::pair("tools/python/vantage/_keywords.py", vantage::python_keywords())}) {
    std::ostringstream old;
    old << std::ifstream(root / name).rdbuf();
    const std::string text = updated(old.str(), generated);
    if (text == old.str()) continue;
    if (only_check) {
      fmt::print(stderr, "{} is stale; run: cmake --build build --target generate\n", name);
      up_to_date = false;
    } else if (!(std::ofstream(root / name) << text << std::flush)) {
      throw std::runtime_error(fmt::format("cannot write {}", name));
    }
  }
  return up_to_date;
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if printing fails
  try {
    const bool only_check = argc == 3 && std::string_view(argv[2]) == "--check";
    if (argc != 2 && !only_check)
      throw std::runtime_error("usage: vantage-generate ROOT [--check]");
    return generate(argv[1], only_check) ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
