#include "vantage/core/model/interval_model.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace vantage {

namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using Student = boost::math::students_t_distribution<double, InDoubles>;
using Normal = boost::math::normal_distribution<double, InDoubles>;

/// The Student t variable in one standard deviation of the intervals.
double student_unit(double degrees) {
  thread_local std::pair<double, double> last{0, 1};
  if (last.first != degrees) last = {degrees, quantile(Student(degrees), 0.975) / kNormal975};
  return last.second;
}

/// About z / 3 near 0, and within ±1.
Eigen::ArrayXd squashed(const Eigen::ArrayXd& z) { return z * (9 + z.square()).rsqrt(); }

}  // namespace

IntervalModel::Conditions IntervalModel::conditions(const Vector& estimates,
                                                    const Vector& standardized,
                                                    const Vector& roughness) const {
  constexpr double kCalm = 0.3;  // a calmer row says little more
  Conditions found(estimates.size(), kConditions);
  found.col(0).setOnes();
  found.col(1) = squashed(standardized);
  found.col(2) = found.col(1).cwiseAbs2();
  found.col(3) = squashed((estimates.array() - level) / spread);
  found.col(4) = found.col(3).cwiseAbs2();
  found.col(5) = (kCalm + roughness.array().max(0)).log();
  return found;
}

Vector IntervalModel::factors(const Conditions& found) const {
  if (weights.size() == 0) return Vector::Ones(found.rows());
  return (found * weights).array().exp().min(max_factor);
}

double IntervalModel::quantile(double probability) const {
  if (degrees_of_freedom == 0) return boost::math::quantile(Normal(), probability);
  return boost::math::quantile(Student(degrees_of_freedom), probability) /
         student_unit(degrees_of_freedom);
}

double IntervalModel::probability(double error) const {
  if (degrees_of_freedom == 0) return cdf(Normal(), error);
  return cdf(Student(degrees_of_freedom), error * student_unit(degrees_of_freedom));
}

}  // namespace vantage
