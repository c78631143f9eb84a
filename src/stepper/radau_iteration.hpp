// Decides when the sweeps of a Radau step have converged, or never will.
#pragma once

#include "stepper/radau_sweep.hpp"

namespace decstep {

struct Convergence {
  Setback setback;
  int sweeps = 0;
  double first_update = 0;
  double rate = 0;       // Per sweep. Zero if too few sweeps were made to tell.
  double remaining = 0;  // The estimated iteration error.
};

class RadauIteration {
 public:
  explicit RadauIteration(System& system) : system_(system) {}

  // `goal` is the iteration error at which the sweeps stop.
  Convergence run(RadauSweep& sweeper, const Step& step, const RadauScheme& scheme, const Vectors& z, double goal);
  void forget();

 private:
  [[nodiscard]] bool is_believable(RadauSweep& sweeper, const Swept& swept, double last_residual,
                                   const Step& step);
  [[nodiscard]] bool is_round_off(double size, const RadauScheme& scheme, const Vectors& z) const;

  System& system_;
  double rate_ = 0.3;        // The last that was measured.
  double first_update_ = 0;  // Of the last attempt, as a guess at this one's.
  long trusted_until_ = -1;  // The step up to which the solver needs no new proof that it matches fi.
};

}  // namespace decstep
