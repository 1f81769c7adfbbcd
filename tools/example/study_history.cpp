// A cross-validated study of a made-up history, whose model is then saved, loaded and used.
#include <cmath>
#include <cstdio>
#include <vantage/core/estimate/reconstruct_model.hpp>
#include <vantage/core/store/model_store.hpp>
#include <vantage/core/study/study.hpp>

int main() {  // NOLINT(bugprone-exception-escape)
  using namespace vantage;
  const Environment environment;
  StationTable stations{{}, Space::plane};
  VariableTable level{"level", "m", TimeKind::number, {}, RowMatrix(200, 20)};
  for (int i = 0; i < 20; ++i) stations.ids.push_back("well " + std::to_string(i));
  for (int i = 0; i < 20; ++i) stations.coordinates.push_back({1.0 * i, std::sin(i), 0});
  for (int t = 0; t < 200; ++t) level.times.push_back(t);
  level.values = RowMatrix::NullaryExpr(
      200, 20, [](double t, double i) { return std::sin(t + i / 5) + std::cos(t * t * i) / 9; });

  const Dataset data = make_dataset(environment.world(), stations, {level});
  const Model model = fit(data);
  const SiteSet sites = SiteSet::of(choose_design(data, model, {.budgets = {4}}));
  const Evaluation error = evaluate(data, model, sites);
  save_model(model, "model");

  const SensorReadings later{sites.positions, {200}, level.values(Eigen::last, sites.positions)};
  const double first = reconstruct_model(load_model("model"), {later}).estimates[0](0, 0);
  if (!environment.world().is_root()) return 0;
  std::printf("RMSE %.3g (%.3g to %.3g); well 0: %.3g\n", error.rmse, error.low, error.high, first);
}
