#pragma once

#include "vantage/core/study/cases/options.hpp"
#include "vantage/sim/setup/inputs.hpp"

// A scenario's settings, as the library's options.

namespace vantage {

/// `delivery` is of the inputs' network, if they have one. The noise levels are left at their
/// default.
DesignOptions design_options(const Scenario& scenario, const Inputs& inputs,
                             const Delivery* delivery);

ReportOptions report_options(const Scenario& scenario, const Inputs& inputs, Index first_case);

}  // namespace vantage
