// Solves (M − γJ) x = b for one shift γ or a few, whichever linear solver is attached.
#pragma once

#include <memory>

#include "backend/direct/factorisation.hpp"
#include "solver/sun_solver.hpp"
#include "solver/system_matrix.hpp"

namespace decstep {

// Estimates in processor cycles. They rest on sizes and counts alone, so runs repeat and all ranks agree.
struct Costs {
  double evaluation = 0;  // Of the right-hand side.
  double jacobian = 0;
  double setup = 0;
  double pass = 0;   // Of a batch of up to kLanes solves …
  double solve = 0;  // … and for each solve in it.
};

class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;

  // Gets ready for `count` ≤ capacity() shifts. With `refresh`, all are set up from J at `point`; otherwise
  // whatever is kept serves. Overwrites the system's scratch vectors.
  virtual Setback prepare(const Point& point, const double* shifts, int count, bool refresh) = 0;

  // For a shift of the last prepare(). x[k] is not b[k]. `tolerance` bounds the error of an iterative solve.
  virtual Solved solve(double shift, int count, const Vector* b, const Vector* x, double tolerance) = 0;

  // How many shifts can be ready at once. Solves with different ones may run on different threads.
  [[nodiscard]] virtual int capacity() const { return 1; }
  // The step size has changed, so the shifts so far are unlikely to come again.
  virtual void retire_shifts() {}
  // The Jacobian has aged, so each shift takes a new one when it is next prepared.
  virtual void expire() {}
  // The problem has changed, so nothing kept may serve.
  virtual void forget() {}
  // An iterative solver has left `factor` times the error that it reported.
  virtual void tighten(double /*factor*/) {}

  // Exact solves with a kept matrix.
  [[nodiscard]] virtual bool is_direct() const = 0;
  // Always works with J at the last point, so a new shift or point costs little.
  [[nodiscard]] virtual bool is_matrix_free() const = 0;
  [[nodiscard]] virtual Costs costs() const = 0;
  [[nodiscard]] virtual JacobianRecord jacobian() const { return {}; }
  // What it stores besides vectors and the Jacobian.
  [[nodiscard]] virtual std::size_t bytes() const { return 0; }
};

// An iteration that contracts more slowly than this makes no progress worth having.
inline constexpr double kStalledRate = 0.9;

// Shifts this close share a set-up: they differ by the rounding of a step size, or not enough to matter.
inline bool same_shift(double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); }

// Chooses among the three below, for a scheme with `shifts` distinct shifts in a step.
std::unique_ptr<ShiftedSolver> make_shifted_solver(System& system, int shifts);

std::unique_ptr<ShiftedSolver> make_factored_solver(System& system, std::unique_ptr<Factorisation> first,
                                                    int shifts);
std::unique_ptr<ShiftedSolver> make_attached_solver(System& system);
// Takes J = 0, for explicit runs and for fixed-point iteration.
std::unique_ptr<ShiftedSolver> make_explicit_solver(System& system);

// A guess at the cost of a right-hand side, which we cannot see into.
double evaluation_cost(const System& system);

// The matrix M − shift · ∂S/∂y at a point, as difference quotients of `rhs` give it.
struct ShiftedDifference {
  Point point;
  double shift = 0;
  ARKRhsFn rhs = nullptr;  // Null for fi.
  // Users divide the count of difference evaluations by that of Jacobians or
  // products, so checks stay out of it.
  long Counters::*counter = &Counters::implicit_evaluations;

  // `size` is the norm of v. Overwrites `work`.
  Setback multiply(System& system, const Vector& v, double size, const Vector& product,
                   const Vector& work) const;
};

inline constexpr Setback kSingularSystem{
    ARK_CONV_FAILURE, "the linear solver could not be set up: M - gamma J is singular or not finite"};

}  // namespace decstep
