#include "vantage/core/model/kernel.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "vantage/core/model/nystrom.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

TEST_CASE("each kernel has its closed form, and is 0 far away") {
  using enum Kernel::Kind;
  const auto at_half_range = [](Kernel::Kind kind, double smoothness) {
    const Eigen::ArrayXd values =
        Kernel{kind, 4, smoothness}.correlations(Eigen::Array3d(0, 2, 1e200));
    CHECK(values[0] == 1);
    CHECK(values[2] == 0);
    return Approx(values[1]).epsilon(1e-9);
  };
  CHECK(at_half_range(exponential, 2) == std::exp(-0.5));
  CHECK(at_half_range(gaussian, 2) == std::exp(-0.25));
  CHECK(at_half_range(spherical, 2) == 0.3125);
  CHECK(at_half_range(matern, 1) == 0.5 * 1.6564411200033);  // K₁(0.5)
  for (const double smoothness : {0.5, 1.5, 2.5}) {
    CHECK(at_half_range(matern, smoothness) == std::pow(2, 1 - 2 * smoothness) *
                                                   std::cyl_bessel_k(smoothness, 0.5) /
                                                   std::tgamma(smoothness));
  }
}

TEST_CASE("on the globe a kernel follows great circles") {
  const Matrix pole = Eigen::RowVector3d(0, 0, kEarthRadiusKm);
  const RowMatrix equator = Eigen::RowVector3d(kEarthRadiusKm, 0, 0);
  CHECK(Kernel{.range = kEarthRadiusKm}.between(pole, equator, Space::globe)(0, 0) ==
        Approx(std::exp(-std::numbers::pi / 2)));
}

TEST_CASE("the Nyström method is exact when every point is a landmark") {
  constexpr Index kPoints = 20;
  const Matrix points = Matrix::NullaryExpr(kPoints, 2, [](Index i, Index d) {
    return std::sin(static_cast<double>(i * i + 7 * d * i));
  });
  const Matrix exact = Matrix::NullaryExpr(kPoints, kPoints, [&](Index i, Index j) {
    return std::exp(-(points.row(i) - points.row(j)).norm() / 0.7);
  });
  const Layout layout = Layout::even(world(), kPoints);
  const auto own = [&](const Matrix& all) -> RowMatrix {
    return all.middleRows(layout.begin(), layout.owned());
  };
  const Nystrom nystrom(world(), {.range = 0.7}, points);

  const Matrix loadings = nystrom.loadings(points, kPoints);
  CHECK((loadings * loadings.transpose()).isApprox(exact, 1e-9));
  const Matrix functions = nystrom.eigenfunctions(points, 3);
  const Vector values = (functions.transpose() * exact * functions).diagonal();
  CHECK((functions.transpose() * functions).isIdentity(1e-9));
  CHECK((exact * functions).isApprox(functions * values.asDiagonal(), 1e-9));
  CHECK(values[0] > values[1]);
  CHECK(nystrom.projected(own(points), own(points))
            .isApprox(points.transpose() * exact * points, 1e-5));
}

}  // namespace vantage
