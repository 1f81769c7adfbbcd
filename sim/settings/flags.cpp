#include "vantage/sim/settings/flags.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/split.hpp>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/settings/readers.hpp"

namespace vantage {

namespace {

Setting list_of_texts(const std::vector<std::string>& texts, const std::string& flag) {
  Setting list = Setting::list({}, flag);
  for (const auto& text : texts) list.items.push_back(Setting::scalar(text, true, flag));
  return list;
}

Setting split_at_commas(const std::string& word, const std::string& flag) {
  std::vector<std::string> parts;
  boost::split(parts, word, [](char c) { return c == ','; });
  for (auto& part : parts) part = std::string(trimmed(part));
  return list_of_texts(parts, flag);
}

bool names_a_file(const std::string& word) {
  std::error_code ignored;
  return is_in_memory(word) || std::filesystem::is_regular_file(word, ignored);
}

Setting file_or_ids(const std::string& word, const std::string& flag) {
  return names_a_file(word) ? Setting::scalar(word, true, flag) : split_at_commas(word, flag);
}

Setting named_designs(const std::vector<std::string>& words, const std::string& flag) {
  Setting designs = Setting::map({}, flag);
  for (const std::string& word : words) {
    const auto sign = names_a_file(word) ? std::string::npos : word.find('=');
    const bool is_named = sign != std::string::npos;
    Setting design = file_or_ids(is_named ? word.substr(sign + 1) : word, flag);
    if (!is_named && words.size() == 1) return design;
    design.key = is_named ? word.substr(0, sign) : keys::kUnnamedDesign;
    if (designs.find(design.key) != nullptr) {
      throw error_in(flag, fmt::format("two designs are called {}; name each, as in {} old=old.csv",
                                       in_quotes(design.key), flag));
    }
    designs.items.push_back(std::move(design));
  }
  return designs;
}

Setting value_of_flag(const keys::Flag& flag, const std::vector<std::string>& words) {
  using keys::Syntax;
  if (flag.syntax == Syntax::designs) return named_designs(words, flag.name);
  if (words.size() > 1) return list_of_texts(words, flag.name);
  const std::string& word = words.front();
  const bool has_brackets = word.starts_with('[') || word.starts_with('{');
  const bool is_bare_list = !has_brackets && word.find(',') != std::string::npos;
  if (flag.syntax == Syntax::yaml || (flag.syntax == Syntax::names && has_brackets))
    return parse_document(is_bare_list ? "[" + word + "]" : word, flag.name, false);
  if (flag.syntax == Syntax::names && is_bare_list) return split_at_commas(word, flag.name);
  if (flag.syntax == Syntax::nodes) return file_or_ids(word, flag.name);
  return Setting::scalar(word, true, flag.name);
}

void fill_in_places(Setting& value, const std::string& where) {
  if (value.where.empty()) value.where = where;
  for (Setting& item : value.items) fill_in_places(item, value.where);
}

std::string key_of_flag(std::string_view command, const std::string& flag) {
  std::vector<std::string> known;
  for (const keys::Key* key : keys::flags_of(command)) {
    if (key->flag->name == flag) return key->name;
    known.push_back(key->flag->name);
  }
  throw InputError(fmt::format("vantage {}: {} is not a flag{}", command, in_quotes(flag),
                               suggestion(flag, known)));
}

/// Requires nodes and a goal, in the terms of the flags, and assumes a prior if none is stated.
void complete_place(Setting& document, bool reads_only) {
  const std::string source = "vantage place";
  const auto has = [&](const char* name, std::string_view any_of) {
    const Setting* section = document.find(name);
    return section != nullptr && std::ranges::any_of(section->items, [&](const Setting& item) {
             return is_among(item.key, any_of);
           });
  };
  const auto put = [&](const char* key, const char* yaml) {
    put_setting(document, key, parse_document(yaml, source, false));
  };
  if (!has("graph", "points edges generate") && !has("signal", "history covariance"))
    throw error_in(source,
                   "--points is required, unless there is --history, --covariance or --edges");
  if (!has("design", "budget target_rmse add given")) {
    if (!reads_only)
      throw error_in(source, "--budget or --target-rmse is required, or --add or --given");
    put("design.budget", "0");
  }
  if (has("signal", "history kernel covariance")) return;
  // Nothing is known of the field but that it is smooth.
  if (!has("signal", "band")) put("signal.band", "auto");
  if (!has("signal", "variance")) put("signal.variance", "{matern: {}}");
}

}  // namespace

std::vector<Assignment> parse_flag(const keys::Key& key, const std::vector<std::string>& words) {
  const keys::Flag& flag = key.flag.value();
  if (flag.syntax != keys::Syntax::entries) return {{key.name, value_of_flag(flag, words)}};
  std::vector<Assignment> entries;
  for (const std::string& word : words) {
    const std::string name = word.substr(0, word.find('='));
    if (name.empty() || name == word || name.find('.') != std::string::npos) {
      throw error_in(flag.name,
                     fmt::format("expected {}, but found {}", flag.placeholder, in_quotes(word)));
    }
    entries.push_back(
        {key.name + "." + name, Setting::scalar(word.substr(name.size() + 1), true, flag.name)});
  }
  return entries;
}

Scenario command_scenario(std::string_view command, std::vector<Assignment> assignments,
                          bool reads_only, const UserMethods& user_methods) {
  const std::string source = fmt::format("vantage {}", command);
  Setting document = Setting::map({}, source);
  for (const keys::Key& key : keys::table()) {
    if ((command == "place" || command == "fill") && !key.place_default.empty())
      put_setting(document, key.name, parse_document(key.place_default, source, false));
  }
  for (Assignment& assignment : assignments) {
    fill_in_places(assignment.value, assignment.name);
    if (assignment.name.starts_with("--")) assignment.name = key_of_flag(command, assignment.name);
    apply_assignment(document, std::move(assignment));
  }
  if (command == "reconstruct") return parse_reading_keys(std::move(document));
  if (command == "place" || command == "fill")
    complete_place(document, reads_only || command == "fill");
  Scenario scenario = parse_scenario(std::move(document), {}, std::string(command), user_methods);
  scenario.input.only_learns = command == "fill";
  scenario.design.keeps_stopped |= command == "fill";
  return scenario;
}

}  // namespace vantage
