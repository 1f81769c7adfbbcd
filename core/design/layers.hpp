#pragma once

#include "vantage/core/design/score.hpp"

// One design for several fields. Each field is a layer of the problem, and a reading at a site
// measures them all.

namespace vantage {

/// One problem from those of several fields, which have the same sites and limits.
Problem layered(std::vector<Problem> fields, const std::vector<double>& weights);

/// The problem itself, which stands for the first field, and then its other layers.
std::vector<const Problem*> layers_of(const Problem& problem);

/// Each field's problem by itself, with a weight of 1.
std::vector<Problem> separated(const Problem& problem);

/// A design on the sites of each layer. Collective if there are several.
std::vector<Design> on_layers(const Problem& problem, const Design& design);

/// The weighted sum of the layers' scores for the MMSE estimate, without a covariance if there are
/// several. Empty if one is undetermined. Collective if there are several.
std::optional<Score> joint_score(const Problem& problem, const Design& design);

/// The problem with weights under which a greedy design treats the fields fairly, whatever their
/// units. Without `goals`, each field's error counts in proportion to its `share` and relative to
/// the error that it is left with, so that the geometric mean is least. With them, the errors over
/// their goals are evened out; an infinite goal is none. Collective.
Problem balanced(Problem problem, const std::vector<double>& shares,
                 const std::vector<double>& goals);

}  // namespace vantage
