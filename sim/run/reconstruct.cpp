#include "vantage/sim/run/reconstruct.hpp"

#include <fmt/format.h>

#include "vantage/sim/run/write_estimates.hpp"
#include "vantage/sim/study/forecast.hpp"

namespace vantage {

std::string reconstruct_table(const Model& model, const EstimateRequest& request, Log& log) {
  check_request(request);
  const double reading = Forecast::reading(request.readings, 0, 1);
  log.progress().plan((request.check ? 1 : 3) * reading);
  log.progress().begin("reading", reading);
  LaterTable table(model, request, log);
  if (request.check) return "";
  log.progress().begin("estimating", 2 * reading);
  const auto written = write_estimates(model, table, model.ids->all(), request, request.options());
  return fmt::format("Estimated {} nodes in {} rows from the readings of {}; wrote {}\n",
                     model.nodes.total(), written.rows, table.stations(), written.files);
}

}  // namespace vantage
