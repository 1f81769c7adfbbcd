#include "vantage/sim/output/case_figures.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "vantage/core/design/objective/objective.hpp"
#include "vantage/sim/output/csv_writer.hpp"

namespace vantage {

namespace {

constexpr double kNoFigure = std::numeric_limits<double>::quiet_NaN();

/// The swept keys of a result or a mean.
std::vector<std::string> swept_keys(const Json& first) {
  std::vector<std::string> keys;
  if (first.contains("swept")) {
    for (const auto& entry : first["swept"].items()) keys.push_back(entry.key());
  }
  return keys;
}

void write_swept(CsvWriter& csv, const Json& row) {
  if (!row.contains("swept")) return;
  for (const Json& value : row["swept"]) csv.text(swept_text(value));
}

/// The main figures, and the others that some row has.
std::vector<std::size_t> figures_among(const std::vector<CaseFigures>& rows) {
  std::vector<std::size_t> shown;
  for (std::size_t f = 0; f < kFigureNames.size(); ++f) {
    if (f < kMainFigures || std::ranges::any_of(rows, [f](const CaseFigures& row) {
          return std::isfinite(row.values[f]);
        }))
      shown.push_back(f);
  }
  return shown;
}

}  // namespace

CaseFigures figures_of(const Scenario& variant, const Results& results, const CaseResult& result,
                       Index replicate) {
  const MeanFigures mean = mean_figures(result);
  const auto& network = result.network;
  const auto of = [](const std::optional<double>& value) { return value.value_or(kNoFigure); };
  return {replicate,
          result.number,
          result.number - variant.cases_before + variant.mean_cases_before,
          result.budget,
          of(result.noise),
          {of(mean.error), of(results.nmse(mean.error)), of(results.rmse(mean.error)),
           mean.planning_rmse,
           mean.objective ? objective_of(variant.design.criterion).reported(*mean.objective)
                          : kNoFigure,
           of(mean.true_error), of(results.true_nmse(mean.true_error)),
           result.trials ? result.trials->error.mean : kNoFigure,
           result.replay ? of(result.replay->rmse) : kNoFigure,
           network ? network->delivered_share : kNoFigure,
           network ? network->lifetime_rounds : kNoFigure,
           network ? of(network->mean_latency) : kNoFigure}};
}

std::string swept_text(const Json& value) {
  return value.is_string() ? value.get<std::string>()
                           : value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string results_table(const std::vector<CaseFigures>& rows, const Json& results) {
  const auto shown = figures_among(rows);
  CsvWriter csv(160 * count_of(rows));
  csv.raw("replicate,case,method,budget,noise");
  for (const std::size_t f : shown) {
    csv.raw(kFigureNames[f]);
    if (f + 1 != kMainFigures || results.empty()) continue;
    for (const std::string& key : swept_keys(results.front())) csv.text(key);
  }
  csv.end_row();
  for (const CaseFigures& row : rows) {
    const Json& result = results[row.number - 1];
    csv.whole(row.replicate + 1)
        .whole(row.number)
        .text(result["method"].get_ref<const std::string&>())
        .number(row.budget)
        .number(row.noise);
    for (const std::size_t f : shown) {
      csv.number(row.values[f]);
      if (f + 1 == kMainFigures) write_swept(csv, result);
    }
    csv.end_row();
  }
  return csv.str();
}

Json means_of(const std::vector<CaseFigures>& rows, const Json& results) {
  struct Sums {
    Index count = 0;
    Tally budget;
    Tally noise;
    std::array<Tally, kFigureNames.size()> figures;
  };
  std::map<Index, Sums> cases;
  for (const CaseFigures& row : rows) {
    Sums& sums = cases[row.mean_number];
    ++sums.count;
    sums.budget.add(row.budget);
    sums.noise.add(row.noise);
    for (std::size_t f = 0; f < row.values.size(); ++f) sums.figures[f].add(row.values[f]);
  }
  const auto shown = figures_among(rows);
  Json means = Json::array();
  for (const auto& [number, sums] : cases) {
    const Json& result = results[number - 1];
    Json& mean = means.emplace_back(Json{{"case", number},
                                         {"method", result["method"]},
                                         {"budget", sums.budget.mean()},
                                         {"noise", sums.noise.mean()},
                                         {"replicates", sums.count}});
    for (const std::size_t f : shown) {
      const Estimate estimate = sums.figures[f].estimate({});
      mean[kFigureNames[f]] = estimate.mean;
      mean[kFigureNames[f] + std::string("_stderr")] = estimate.standard_error;
    }
    if (result.contains("swept")) (mean["swept"] = result["swept"]).erase("seed");
  }
  return means;
}

std::string means_table(const Json& means) {
  CsvWriter csv;
  if (means.empty()) return "";
  for (const auto& entry : means.front().items()) {
    if (entry.key() != "swept") csv.raw(entry.key());
  }
  for (const std::string& key : swept_keys(means.front())) csv.text(key);
  csv.end_row();
  for (const Json& mean : means) {
    for (const Json& cell : mean) {
      if (cell.is_string()) csv.text(cell.get<std::string>());
      if (cell.is_number_integer()) csv.whole(cell);
      if (cell.is_number_float()) csv.number(cell.get<double>());
    }
    write_swept(csv, mean);
    csv.end_row();
  }
  return csv.str();
}

}  // namespace vantage
