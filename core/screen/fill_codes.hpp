#pragma once

#include <vector>

#include "vantage/core/parallel/communicator.hpp"

namespace vantage {

/// The values that stand for "no reading" among all ranks' values of one variable, in ascending
/// order. Such a value is far from the others, and is repeated exactly or is a usual code such as
/// -999. Zero is never one. NaN is skipped. Collective.
std::vector<double> find_fill_codes(
    const Communicator& comm, const Eigen::Ref<const Vector, 0, Eigen::InnerStride<>>& values);

}  // namespace vantage
