// Finds the pattern of J from evaluations of S alone.
#pragma once

#include "backend/direct/pattern.hpp"
#include "solver/system.hpp"

namespace decstep {

// The columns of the pattern at time t, near y. Overwrites the system's scratch vectors.
Pattern detect_columns(System& system, double t, const Vector& y);

}  // namespace decstep
