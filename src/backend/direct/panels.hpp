// Sparse factors as the panels that Fronts lays out, and the passes over them. L is stored from its first
// panel on and U from its last, so that a solve reads memory in one direction. Each row of U is divided by
// its pivot, whose place holds the reciprocal.
#pragma once

#include "backend/direct/elimination.hpp"
#include "backend/direct/fronts.hpp"

namespace decstep {

// Each triangle needs this many doubles to spare after its end.
inline constexpr std::size_t kPanelOverrun = kLanes * kLanes;

// Copies a panel out of its eliminated front. Panels must be stored in order.
void store_panel(const Front& front, Block matrix, const Panel& panel, double* lower, double* upper);

// work = U⁻¹ L⁻¹ work, with a pack for each variable.
void solve_panels(const Fronts& plan, const double* lower, const double* upper, double* work);

// work = |L| |U| work.
void multiply_magnitudes(const Fronts& plan, const double* lower, const double* upper, double* work);

}  // namespace decstep
