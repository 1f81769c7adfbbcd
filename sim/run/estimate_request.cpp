#include "vantage/sim/run/estimate_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "vantage/core/store/files/manifest.hpp"
#include "vantage/core/store/model_store.hpp"
#include "vantage/sim/settings/scenario.hpp"

namespace vantage {

namespace {

constexpr std::array kFlags{"--out", "--sd", "--lower", "--upper", "--probability"};

Setting stored_document(const Path& path) {
  return parse_document(read_text({}, path).part, path.string());
}

/// Whether any value in a stored scenario is the path of a file.
bool names_file(const Setting& setting, const Path& folder, const Path& file) {
  if (setting.text.find('/') != std::string::npos && is_same_entry(folder / setting.text, file))
    return true;
  return std::ranges::any_of(setting.items,
                             [&](const Setting& item) { return names_file(item, folder, file); });
}

/// What a path holds that must not be written over; empty if nothing.
std::string_view protected_content(const EstimateRequest& request, const Path& path) {
  const auto is_it = [&](const Path& other) { return is_same_entry(path, other); };
  if (std::ranges::any_of(request.readings, is_it)) return "the file of readings";
  if (request.sites && is_it(*request.sites)) return "the file of sites";
  if (!request.model.empty() && std::ranges::any_of(files_of_model(request.model), is_it))
    return "a file of the model";
  if (is_listed_result(path)) return "a result of another command";
  if (request.model.empty()) return {};
  std::error_code ignored;
  const auto scenario = exists(path, ignored) ? scenario_of_model(request.model) : std::nullopt;
  if (scenario && names_file(stored_document(*scenario), scenario->parent_path(), path))
    return "an input of the run that made the model";
  return {};
}

void require_free_files(const EstimateRequest& request, const std::vector<Path>& inputs) {
  std::vector<std::pair<std::string_view, Path>> files;
  files.reserve(request.files.size() + 1);
  for (const auto& [statistic, path] : request.files)
    files.emplace_back(kFlags[static_cast<int>(statistic)], path);
  if (request.screened) files.emplace_back("--screened", *request.screened);
  for (std::size_t k = 0; k < files.size(); ++k) {
    const Path& path = files[k].second;
    std::string_view content = protected_content(request, path);
    if (content.empty() &&
        std::ranges::any_of(inputs, [&](const Path& input) { return is_same_entry(path, input); }))
      content = "an input";
    if (!content.empty())
      throw InputError(
          fmt::format("{}: this is {}, which would be overwritten", path.string(), content));
    for (const auto& [flag, other] : std::span(files).first(k)) {
      if (is_same_entry(path, other))
        throw InputError(fmt::format("{} and {} name the same file", flag, files[k].first));
    }
  }
}

}  // namespace

EstimateOptions EstimateRequest::options() const {
  const bool has_ends = files.contains(Statistic::lower) || files.contains(Statistic::upper);
  return {smooths, files.contains(Statistic::deviation),
          has_ends ? std::optional(level) : std::nullopt, threshold};
}

void check_request(const EstimateRequest& request, const std::vector<Path>& inputs) {
  if (!(request.level > 0 && request.level < 1)) {
    throw InputError(
        fmt::format("--level is {}, but it must lie between 0 and 1, as 0.95 does", request.level));
  }
  if (request.threshold.has_value() != request.files.contains(Statistic::probability))
    throw InputError(
        "--threshold and --probability go together: the second is the file of the chances above "
        "the first");
  if (!std::isfinite(request.threshold.value_or(0)))
    throw InputError("--threshold must be a finite number");
  if (!request.check && request.arrays == nullptr) require_free_files(request, inputs);
}

}  // namespace vantage
