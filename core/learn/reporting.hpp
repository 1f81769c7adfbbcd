#pragma once

#include "vantage/core/estimate/reconstruction.hpp"

namespace vantage {

Vector readings_in_columns(const RowMatrix& values);

/// Each column's chance of holding a reading in the rows first .. end - 1, judged from the other
/// rows: their share of readings, with a weight that halves over each tenth of the history. With
/// first = end = the number of rows, it is the chance from now on.
Vector reporting_chances(const RowMatrix& values, Index first, Index end);

/// A station that reports with chance p tells about p times what it otherwise would. To a linear
/// estimator its gaps are a noise of (1 / p - 1) times the variance that it has to tell (Nahi,
/// 1969), and `weight` says how much of its prior variance that is, beside the other sites.
Vector dropout_variances(const Vector& variances, const Vector& chances, double weight);

/// A column whose readings have ended.
struct Stopped {
  Index column;
  Index last_row;  ///< that holds a reading
};

/// The columns that have been silent at the end for clearly longer than ever before, and for
/// `long_time` or a tenth of the rows; in a short history, for 20 rows or a quarter. One with no
/// readings at all has not stopped.
std::vector<Stopped> stopped_columns(const History& history, double long_time);

}  // namespace vantage
