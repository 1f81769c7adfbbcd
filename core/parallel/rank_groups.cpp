#include "vantage/core/parallel/rank_groups.hpp"

#include <algorithm>

namespace vantage {

RankGroups::RankGroups(const Communicator& comm, Index groups, Index rows)
    : comm_(comm),
      count_(std::clamp<Index>(groups, 1, comm.size())),
      own_(count_ == 1 ? comm : comm.split(static_cast<int>(group_of(comm.rank())))),
      rows_(comm.gather_one(rows)) {}

int RankGroups::first_rank(Index group) const {
  return static_cast<int>((group * comm_.size() + count_ - 1) / count_);
}

Index RankGroups::group_of(int rank) const { return rank * count_ / comm_.size(); }

int RankGroups::holder(Index group, int rank) const {
  return first_rank(group) + rank * (first_rank(group + 1) - first_rank(group)) / comm_.size();
}

RowMatrix RankGroups::distribute(const RowMatrix& rows) const {
  std::vector<std::vector<double>> parcels(comm_.size());
  for (Index group = 0; group < count_; ++group)
    parcels[holder(group, comm_.rank())].assign(rows.data(), rows.data() + rows.size());
  parcels = comm_.exchange(std::move(parcels));
  Index held = 0;
  for (int r = 0; r < comm_.size(); ++r)
    held += holder(group_of(comm_.rank()), r) == comm_.rank() ? rows_[r] : 0;
  RowMatrix part(held, rows.cols());
  for (double* next = part.data(); const auto& parcel : parcels)
    next = std::ranges::copy(parcel, next).out;
  return part;
}

RowMatrix RankGroups::collect(Index task, const RowMatrix& rows) const {
  const Index group = task % count_;
  Index width = rows.cols();
  comm_.broadcast(std::span(&width, 1), leader(task));
  std::vector<std::vector<double>> parcels(comm_.size());
  const double* next = rows.data();
  for (int r = 0; r < comm_.size(); ++r) {
    if (holder(group, r) != comm_.rank()) continue;
    parcels[r].assign(next, next + rows_[r] * width);
    next += rows_[r] * width;
  }
  return RowMatrix::Map(comm_.exchange(std::move(parcels))[holder(group, comm_.rank())].data(),
                        rows_[comm_.rank()], width);
}

}  // namespace vantage
