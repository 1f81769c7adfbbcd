#include "vantage/core/screen/screening.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "vantage/core/parallel/layout.hpp"
#include "vantage/core/screen/fill_codes.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

/// A common signal and a little noise at each station, about a level of 50.
RowMatrix clean_readings(Index rows, Index stations, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  RowMatrix values(rows, stations);
  for (auto row : values.rowwise()) {
    const double common = 5 * normal(random);
    for (double& value : row) value = 50 + common + normal(random);
  }
  return values;
}

/// Screens this rank's columns, and returns what all ranks set aside.
std::vector<ScreenedReading> screened_in_parts(const RowMatrix& values) {
  const Layout columns = Layout::even(world(), values.cols());
  RowMatrix own = values.middleCols(columns.begin(), columns.owned());
  const auto found = screen_readings(world(), own);
  CHECK(own.array().isNaN().count() == count_of(found));
  return world().gather(found);
}

TEST_CASE("screening finds a spike at any station, also beyond the panel, and in any unit") {
  const Index stations = GENERATE(2, 7, 400);
  const double unit = GENERATE(1e-40, 1.0, 1e40);
  RowMatrix values = unit * clean_readings(200, stations, 3);
  CHECK(screened_in_parts(values).empty());
  values(77, stations - 1) = 130 * unit;
  const auto found = screened_in_parts(values);
  REQUIRE(found.size() == 1);
  CHECK(std::tuple(found[0].row, found[0].column, found[0].value, found[0].fault) ==
        std::tuple(77, stations - 1, 130 * unit, Fault::spike));
}

TEST_CASE("a value is a fill code only where it is far from the readings") {
  const auto codes_with = [](double level, double value) {
    RowMatrix values = clean_readings(100, 3, 1).array() + level - 50;
    values.col(0).head(4).setConstant(value);
    return find_fill_codes({}, Vector::Map(values.data(), values.size()));
  };
  CHECK(codes_with(50, 999) == std::vector{999.0});
  CHECK(codes_with(50, -8888) == std::vector{-8888.0});
  CHECK(codes_with(1003, 999).empty());
  CHECK(codes_with(0, -9).empty());
}

TEST_CASE("screening leaves alone a table that is too small to judge") {
  for (const Index rows : {0, 1, 19}) CHECK(screened_in_parts(clean_readings(rows, 2, 1)).empty());
}

}  // namespace
}  // namespace vantage
