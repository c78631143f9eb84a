// Chooses the default method's step size, number of nodes and set-ups, by the work that they cost per unit
// time.
#pragma once

#include "solver/shifted_solver.hpp"
#include "stepper/radau_iteration.hpp"
#include "stepper/step_controller.hpp"

namespace decstep {

// What an attempt showed. Norms are in tolerances.
struct RadauReport {
  double h = 0;  // A magnitude.
  Convergence convergence;
  double estimate = 0;
  double leading = 0;     // The norm of the polynomial's highest coefficient.
  double state_size = 0;  // About 1 / rtol.
  bool fresh_jacobian = false;
  int failures = 0;
};

// What does not change during a run.
struct RadauProblem {
  double length = 0;
  bool linear = false;
  bool has_explicit = false;
};

class RadauController {
 public:
  explicit RadauController(const RadauProblem& problem) : problem_(problem) {}

  // The most nodes that can pay at a relative tolerance.
  static int useful_nodes(double relative_tolerance);
  // The estimate has order M and the step's end 2M − 1, so the estimate may exceed the tolerance by this
  // factor.
  static double allowance(int nodes, double state_size);

  void limit_nodes(int least, int most);
  // Chooses the first number of nodes, if there is none yet.
  void start(double state_size);
  [[nodiscard]] int nodes() const { return nodes_; }

  // The shift to solve with, for a step that would like `shift`, and whether to evaluate the Jacobian.
  Linearisation linearise(double shift, const Costs& costs);

  // Each returns the next step size.
  double after_acceptance(const RadauReport& report, double error, double target, const Costs& costs,
                          const StepBounds& bounds);
  double after_rejection(const RadauReport& report, double error);
  double after_setback(const RadauReport& report);

 private:
  struct Option {
    double ratio;
    double work;  // Per unit time.
  };

  [[nodiscard]] double sweep_cost(int nodes, const Costs& costs) const;
  [[nodiscard]] double convergence_bound(const RadauReport& report);
  [[nodiscard]] Option weigh(int nodes, const RadauReport& report, double most, double target,
                             const Costs& costs) const;
  void watch_jacobian(const RadauReport& report, double target, const Costs& costs);

  RadauProblem problem_;
  int least_nodes_ = kMinRadauNodes;
  int most_nodes_ = kMaxRadauNodes;
  int nodes_ = 0;
  int steps_at_nodes_ = 0;
  StepController step_size_;
  StepHold hold_;
  double ceiling_ = kInfinity;  // A step size near which the sweeps stopped converging.
  double shift_ = 0;
  bool stale_jacobian_ = true;
  double fresh_rate_ = 0;
  double wasted_ = 0;  // The cost of the sweeps that a fresh Jacobian would have saved.
  double rate_ = 0.1;
  double preference_ = 0;
  bool first_ = true;
};

}  // namespace decstep
