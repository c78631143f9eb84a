// Decides when the sweeps of a Radau step have converged, or never will.
#pragma once

#include "stepper/radau_sweep.hpp"

namespace decstep {

// Norms are in tolerances.
struct Convergence {
  Setback setback;
  int sweeps = 0;
  double goal = 0;
  double first_update = 0;
  double rate = 0;       // Per sweep. Zero if too few sweeps were made to tell.
  double remaining = 0;  // The estimated iteration error.
};

struct SweepTask {
  const Step& step;
  const RadauScheme& scheme;
  const Vectors& z;
  double allowance;  // What the error estimate may reach.
  double change;     // The likely norm of the step's change, or zero if the sweeps start from none.
};

class RadauIteration {
 public:
  explicit RadauIteration(System& system) : system_(system) {}

  Convergence run(RadauSweep& sweeper, const SweepTask& task);
  void forget() { memory_ = {}; }

 private:
  [[nodiscard]] double goal(const SweepTask& task, double change) const;
  [[nodiscard]] static double aim_for_order(const SweepTask& task, double first_update);
  [[nodiscard]] bool is_round_off(double size, const SweepTask& task) const;

  System& system_;
  struct {
    double rate = 0.3;        // The last that was measured.
    double first_update = 0;  // Of the last attempt, as a guess at this one's.
  } memory_;
};

}  // namespace decstep
