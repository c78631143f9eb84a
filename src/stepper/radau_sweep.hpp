// The ways to sweep towards the Radau IIA collocation solution.
#pragma once

#include <memory>

#include "stepper/radau_algebra.hpp"

namespace decstep {

// How the linear solver is to be prepared in the first sweep of an attempt.
struct Linearisation {
  double shift;
  bool refresh;
};

struct Swept {
  Setback setback;
  double update = 0;    // The norm of the change in Z.
  double residual = 0;  // The norm of the residual before it, or zero if the solves have checked that.
  double unsolved = 0;  // What inexact solves left.
};

class RadauSweep {
 public:
  virtual ~RadauSweep() = default;

  virtual void reserve(int nodes) = 0;
  // As many vectors as were reserved, free for any use before start().
  [[nodiscard]] virtual const Vector* spare() const = 0;
  // `z` holds the prediction, and is improved in place by each sweep.
  virtual void start(const Step& step, const RadauScheme& scheme, const Vectors& z,
                     const Linearisation& how) = 0;
  // `tolerance` is for inexact solves.
  virtual Swept sweep(double tolerance) = 0;
  // After the last sweep: false if the solver has left an error above `goal` unseen.
  virtual bool audit(const Swept& /*swept*/, double /*goal*/) { return true; }
  // After a sweep: a shift for which the linear solver is prepared.
  virtual Setback prepare_filter(double& shift) = 0;
};

// One Newton step on all nodes at once, in two batches of independent solves.
std::unique_ptr<RadauSweep> make_batch_sweep(System& system, ShiftedSolver& solver,
                                             const RadauAlgebra& algebra);
// With neither an implicit part nor a mass matrix.
std::unique_ptr<RadauSweep> make_explicit_sweep(System& system);
// Node by node, each equation solved in full: for a user's nonlinear solver, and as
// the last resort at a fixed step.
std::unique_ptr<RadauSweep> make_triangular_sweep(System& system, ShiftedSolver& solver);

}  // namespace decstep
