// Consistent initial values for a singular mass matrix.
#pragma once

#include "solver/shifted_solver.hpp"

namespace decstep {

// For a singular mass matrix: sets `corrected` to a state with the same M y that satisfies the algebraic
// equations. `h` is a step that resolves the differential ones. False if y was such a state already.
bool make_consistent(System& system, ShiftedSolver& solver, double t, const Vector& y, double h,
                     const Vector& corrected);

}  // namespace decstep
