// Jacobians by difference quotients.
#pragma once

#include "solver/system.hpp"

namespace decstep {

// How many evaluations of S fill `matrix`. Throws ARK_ILL_INPUT if difference quotients cannot.
long difference_evaluations(const System& system, SUNMatrix matrix);

// `shift` tells how far the solution moves in a solve. Overwrites the system's scratch vectors.
Setback fill_by_differences(System& system, const Point& point, double shift, SUNMatrix jacobian);

}  // namespace decstep
