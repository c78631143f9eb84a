// What has to be found before the first step.
#pragma once

#include "stepper/stepper.hpp"

namespace decstep {

struct Outlook {
  double direction;  // ±1
  double room;       // No callback may see a time further away than this.
  double output;     // The distance to the output time.
};

// The magnitude of a first step. It depends on the output time only where the problem shows no time scale, or
// one far longer. Overwrites `work` and the scratch vectors.
double estimate_first_step(System& system, const Stepper::ErrorModel& model, double t, const Vector& y,
                           const Outlook& outlook, const Vector& work);

// For a singular mass matrix: sets `corrected` to a state with the same M y that satisfies the algebraic
// equations. `h` is a step that resolves the differential ones. False if y was such a state already.
bool make_consistent(System& system, ShiftedSolver& solver, double t, const Vector& y, double h,
                     const Vector& corrected);

}  // namespace decstep
