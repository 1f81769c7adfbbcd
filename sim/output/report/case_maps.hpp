#pragma once

#include "vantage/core/store/json.hpp"
#include "vantage/sim/study/fitted_model.hpp"
#include "vantage/sim/study/results.hpp"

namespace vantage {

/// No later case is in the page.
constexpr Index kMaxListedCases = 600;

/// The columns of a prior's factor to show: the first three that are not null vectors.
std::vector<Index> shown_patterns(const Inputs& inputs, const FittedModel& model);

/// A node's place on the maps. Without coordinates, its values in the first two patterns stand in.
std::array<double, 2> map_place(Space space, const Point& coordinates,
                                const std::vector<Index>& patterns, const double* factor_row);

/// Values at this rank's shown nodes, with those of the other ranks. Collective.
Json gathered_values(const Communicator& comm, const Vector& values);
std::vector<Index> shown_positions(const Inputs& inputs, const Results& results);

/// Half of the page's room for cases is kept for the recommended designs.
bool has_room_for_case(Index room, bool recommended);

/// For as many of a variant's cases as fit into so many bytes, what the page maps: a list of their
/// `case`, `recommended`, `detail` and its `bytes`, and any `tree` and `readings`. It is empty
/// unless the variant has the nodes of the whole scenario's first. Collective.
Json case_maps(const Scenario& whole, const Scenario& variant, const Inputs& inputs,
               const FittedModel& model, const Results& results, Index room);

}  // namespace vantage
