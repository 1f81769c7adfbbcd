#include "vantage/sim/input/readings/variables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vantage/sim/common/strings.hpp"
#include "vantage/sim/input/readings/history_files.hpp"

namespace vantage {

namespace {

/// The words of a name, in lower case and with a space on either side of each.
std::string spaced_words(const std::string& name) {
  std::string words = " " + lowered(name) + " ";
  std::ranges::replace_if(
      words, [](char c) { return c > 0 && !is_letter(c) && !is_digit(c); }, ' ');
  return words;
}

/// For each variable, the files that are named after it. None unless each file names one variable,
/// and each variable has a file.
std::vector<std::vector<Path>> files_by_name(const std::vector<std::string>& names,
                                             const std::vector<Path>& paths) {
  std::vector<std::vector<Path>> files(names.size());
  for (const Path& path : paths) {
    const std::string words = spaced_words(path.filename().string());
    const auto is_named = [&](const std::string& name) {
      return words.find(spaced_words(name)) != std::string::npos;
    };
    if (std::ranges::count_if(names, is_named) != 1) return {};
    files[std::ranges::find_if(names, is_named) - names.begin()].push_back(path);
  }
  return std::ranges::any_of(files, &std::vector<Path>::empty) ? decltype(files)() : files;
}

}  // namespace

std::vector<RawReadings> read_variables(const InputContext& context, const std::vector<Path>& paths,
                                        const IdMatcher* known,
                                        const std::vector<ReadingsRecord>& histories) {
  const auto history = [&](std::size_t v) {
    return histories.empty() ? nullptr : &histories.at(v);
  };
  const auto& names = context.options.variables;
  std::vector<RawReadings> all;
  if (names.size() < 2) {
    all.push_back(read_observations(context, paths, known, history(0)));
    return all;
  }
  const auto files = files_by_name(names, paths);
  for (std::size_t v = 0; v < names.size(); ++v) {
    InputContext one = context;
    one.options.variables = {names[v]};
    one.options.inherited.erase("variables");  // no other may stand in for it
    RawReadings& read = all.emplace_back(
        read_observations(one, files.empty() ? paths : files[v], known, history(v)));
    if (read.variable.empty() && files.empty()) {
      throw error_in(
          read.source(),
          fmt::format("there is no variable {}: the readings here have no name; give a "
                      "table with a column for each variable, or a file named after each",
                      in_quotes(names[v])));
    }
    for (std::size_t u = 0; u < v && files.empty(); ++u) {
      if (all[u].variable != read.variable) continue;
      throw error_in(read.source(), fmt::format("{} and {} are the same variable",
                                                in_quotes(names[u]), in_quotes(names[v])));
    }
  }
  for (std::size_t v = 0; v < names.size(); ++v) all[v].variable = names[v];
  context.mark_applied("variables");
  return all;
}

void match_times(std::vector<Readings>& variables) {
  const Readings& first = variables.front();
  for (const Readings& other : variables) {
    if (other.record.timeline.kind == first.record.timeline.kind) continue;
    throw error_in(other.source, fmt::format("the times of {} are not of the kind that {} has",
                                             in_quotes(other.variable), in_quotes(first.variable)));
  }
  if (first.record.timeline.kind != TimeKind::label || variables.size() == 1) return;
  // Labels are only counted, so only the same labels in the same order can be matched.
  for (const Readings& other : variables) {
    if (other.time_labels == first.time_labels) continue;
    throw error_in(
        other.source,
        fmt::format("{} and {} have different rows, and their times are neither dates nor "
                    "numbers, so the rows cannot be matched",
                    in_quotes(first.variable), in_quotes(other.variable)));
  }
  for (Readings& other : variables) other.history.times = first.history.times;
}

}  // namespace vantage
