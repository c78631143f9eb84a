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

}  // namespace decstep
