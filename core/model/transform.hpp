#pragma once

#include <array>
#include <string_view>

#include "vantage/core/base/types.hpp"

namespace vantage {

/// The scale on which readings are modelled as Gaussian. A square root or logarithm is shifted and
/// scaled to touch the identity at `centre`, so that a prior's means and variances are about those
/// of the readings' own units. Both take a negative reading for 0.
struct Transform {
  enum class Kind { none, sqrt, log };
  static constexpr std::array<std::string_view, 3> kKinds{"none", "sqrt", "log"};

  Kind kind = Kind::none;
  double centre = 1;
  double shift = 0;  ///< is added before a logarithm

  bool is_identity() const { return kind == Kind::none; }
  /// NaN stays NaN.
  double forward(double reading) const;
  RowMatrix forward(RowMatrix readings) const;
  double inverse(double value) const;
  /// In the readings' units, of a normal variable on the transformed scale.
  double mean_of(double mean, double deviation) const;
  double deviation_of(double mean, double deviation) const;

  bool operator==(const Transform&) const = default;
};

/// The centre is where an error on the transformed scale has its mean square in the readings'
/// units.
Transform transform_for(Transform::Kind kind, const RowMatrix& readings);

}  // namespace vantage
