#pragma once

#include "vantage/core/learn/learn.hpp"
#include "vantage/core/study/cases/observer.hpp"

// Dataset → Model → Design → Evaluation. All calls are collective, and throw InputError on all
// ranks if an argument is wrong. A model is one that fit() or stated_model() made of the dataset.

namespace vantage {

/// The design of the options' one case.
Design choose_design(const Dataset& data, const Model& model, const DesignOptions& options);

/// The error to plan with for any set of sites, at the options' one noise level.
Evaluation evaluate(const Dataset& data, const Model& model, const SiteSet& sites,
                    const DesignOptions& options = {});

/// Designs and evaluates every case, with the advice on it. A model with no variables stands for no
/// prior: designs are then scored by the smoothness estimate.
Study run_cases(const Dataset& data, const Model& model, const DesignOptions& options,
                const ReportOptions& report = {}, StudyObserver* observer = nullptr);

/// A whole study of a history, and the model that it has fitted.
struct Placement : Study {
  Model model;
};
Placement place(const Dataset& data, const PlaceOptions& options);

}  // namespace vantage
