#pragma once

#include <map>
#include <optional>

#include "vantage/core/estimate/reconstruct_model.hpp"
#include "vantage/sim/input/options.hpp"
#include "vantage/sim/input/text/text.hpp"

namespace vantage {

struct EstimateArrays;

/// What reconstruct or fill is to read and to write.
struct EstimateRequest {
  std::vector<Path> readings;
  std::map<Statistic, Path> files;  ///< of the estimates, and of what else is asked for
  std::optional<Path> screened = {};
  double level = 0.95;
  std::optional<double> threshold = {};
  bool check = false;  ///< only say what was read
  /// Takes what is asked for in the place of its files.
  EstimateArrays* arrays = nullptr;

  // For reconstruct alone.
  Path model = {};          ///< its folder
  InputOptions input = {};  ///< those that the history was read with count where these are silent
  bool smooths = false;
  std::optional<Path> sites = {};  ///< a file of the only nodes whose readings count

  EstimateOptions options() const;
};

/// Throws InputError if the request's values are impossible, or if one of its files would take the
/// place of another, of an input or of a result. `inputs` are further files that were read.
void check_request(const EstimateRequest& request, const std::vector<Path>& inputs = {});

}  // namespace vantage
