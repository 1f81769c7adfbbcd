#pragma once

#include "vantage/sim/study/fitted_model.hpp"

namespace vantage {

/// The user's method as one that chooses on these inputs. The arguments must outlive it.
Method tie_user_method(const UserMethod& user, const Inputs& inputs, const FittedModel& fitted);

}  // namespace vantage
