#include <fmt/core.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>

#include "vantage/sim/settings/table.hpp"
#include "vantage/tools/command/commands.hpp"
#include "vantage/tools/generate/generate.hpp"

namespace vantage {

namespace {

std::string as_code(const std::string& text) { return text.empty() ? "" : "`" + text + "`"; }

std::string values_cell(const keys::Key& key) {
  std::vector<std::string> forms;
  for (const keys::Form& form : key.type) {
    if (form.kind == keys::Form::Kind::word) {
      std::ranges::transform(form.words, std::back_inserter(forms), as_code);
    } else {
      forms.push_back(form.kind == keys::Form::Kind::section ? "the keys below" : describe(form));
    }
  }
  return boost::join(forms, "; ");
}

std::string default_cell(const keys::Key& key) {
  if (key.fallback.kind == keys::Default::Kind::required) return "required";
  const std::string usual = key.fallback.yaml == "{}" ? "" : as_code(key.fallback.yaml);
  return key.place_default.empty() ? usual
                                   : usual + "; " + as_code(key.place_default) + " in `place`";
}

/// The wanted keys, without the first characters of their names.
template <class Filter>
std::string key_table(std::size_t prefix_size, Filter wanted) {
  std::string text = "| Key | Flag | Values | Default | Meaning |\n|---|---|---|---|---|\n";
  for (const keys::Key& key : keys::table()) {
    if (!wanted(key)) continue;
    text += fmt::format("| `{}` | {} | {} | {} | {} |\n", key.name.substr(prefix_size),
                        key.flag ? as_code(key.flag->name) : "", values_cell(key),
                        default_cell(key), key.help);
  }
  return text;
}

std::string in_roff(std::string text) {
  boost::replace_all(text, "\\", "\\e");
  boost::replace_all(text, "-", "\\-");
  return text.starts_with('.') || text.starts_with('\'') ? "\\&" + text : text;
}

}  // namespace

std::string key_reference() {
  const auto is_section = [](const keys::Key& key) {
    return key.has_form(keys::Form::Kind::section);
  };
  std::string text = "\n### Top level\n\n" + key_table(0, [&](const keys::Key& key) {
                       return key.parent().empty() && !is_section(key);
                     });
  for (const keys::Key& section : keys::table()) {
    if (!section.parent().empty() || !is_section(section)) continue;
    const std::string prefix = section.name + ".";
    text += fmt::format("\n### `{}`\n\n{}.\n\n", section.name, section.help);
    text += key_table(prefix.size(),
                      [&](const keys::Key& key) { return key.name.starts_with(prefix); });
  }
  return text + "\n";
}

std::string man_page_commands() {
  std::string text;
  for (const CommandHelp& command : describe_commands()) {
    text += fmt::format(".SS vantage {}\n{}.\n", command.name, in_roff(command.help));
    for (const OptionHelp& option : command.options) {
      const std::string value =
          option.placeholder.empty() ? "" : " \\fI" + in_roff(option.placeholder) + "\\fR";
      text += fmt::format(".TP\n\\fB{}\\fR{}\n{}.{}\n", in_roff(option.name), value,
                          in_roff(option.help), option.required ? " Required." : "");
    }
  }
  return text;
}

}  // namespace vantage
