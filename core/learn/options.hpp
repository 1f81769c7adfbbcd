#pragma once

#include <cmath>
#include <functional>
#include <optional>

#include "vantage/core/graph/neighbors.hpp"
#include "vantage/core/model/transform.hpp"
#include "vantage/core/spectral/basis.hpp"

namespace vantage {

struct LearnOptions {
  /// The band for the paper's model, over this rank's nodes. Without one the factor is free.
  const Basis* band = nullptr;
  /// A free factor is shrunk toward the eigenvectors of this Laplacian.
  Laplacian laplacian = Laplacian::combinatorial;
  /// These two make the stations' own graph, if there are other nodes too and no given edges.
  Connection connection = {};
  std::optional<double> kernel_width = {};
  std::optional<double> persistence = {};  ///< replaces the learned dynamics
  /// Without one it is chosen by cross-validation.
  std::optional<Transform::Kind> transform = {};
  /// The time scales are fitted again, to the history as they fill its gaps. That takes a few
  /// passes of the smoother, and matters most for smooth series.
  bool refills = false;
  bool keeps_stopped = false;  ///< stations that have stopped or have gaps will be repaired
  /// Up to this many stations are fitted with a dense covariance. Of more, so many choose the
  /// hyperparameters for a low-rank fit.
  Index dense_stations = 300;
  /// The folds of a low-rank fit run on groups of ranks, if each rank then holds at most this many
  /// cells of the history.
  Index max_grouped_cells = 4'000'000;
  /// In the largest design that will be tested. Only a low-rank fit depends on it.
  Index max_sites = 0;
  std::function<void(double fraction)> progress = {};

  void report(double fraction) const {
    if (progress) progress(fraction);
  }
  /// The options for a part of the work, which runs from one fraction of it to another.
  LearnOptions for_part(double from, double to) const {
    LearnOptions part = *this;
    if (progress)
      part.progress = [=, all = progress](double done) { all(std::lerp(from, to, done)); };
    return part;
  }
};

}  // namespace vantage
