#include "solver/sun_solver.hpp"

#include <algorithm>

#include "backend/stock_solvers.hpp"

namespace decstep {

SunSolver::SunSolver(System& system, const AttachedOptions& options, AttachedCounters& counters,
                     const Role& role)
    : system_(system),
      options_(options),
      counters_(counters),
      role_(role),
      solver_(options.solver),
      type_(SUNLinSolGetType(options.solver)),
      rhs_(system.space.pool(), 1) {
  if (Gmres::can_replace(solver_, system.space)) gmres_.emplace(solver_, system.space);
}

void SunSolver::connect(const Callbacks& callbacks, double t) {
  if (callbacks.preconditioner_solve == nullptr && expects_preconditioner(solver_)) {
    throw Error(
        role_.initialise.fatal_flag,
        "a Krylov solver was made to use a preconditioner and has none; set one, or use SUN_PREC_NONE");
  }
  call_or_throw(role_.initialise, t,
                [&] { return SUNLinSolSetATimes(solver_, callbacks.data, callbacks.times); });
  call_or_throw(role_.initialise, t, [&] {
    return SUNLinSolSetPreconditioner(solver_, callbacks.data, callbacks.preconditioner_setup,
                                      callbacks.preconditioner_solve);
  });
  initialise(t);
}

void SunSolver::initialise(double t) {
  call_or_throw(role_.initialise, t, [&] { return SUNLinSolInitialize(solver_); });
}

Setback SunSolver::setup(SUNMatrix matrix, double t) {
  ++counters_.setups;
  return relay_.call(role_.setup, t, [&] {
    const int flag = SUNLinSolSetup(solver_, matrix);
    counters_.last_flag = flag;
    return flag;
  });
}

// The solver's own residual norm per unit of our error norm.
double SunSolver::solver_units(const Vector& work) const {
  double units = options_.norm_factor > 0 ? options_.norm_factor : std::sqrt(system_.space.length());
  if (!left_preconditioned_) units *= std::min(system_.weights.mass_scale, 1.0);
  if (solver_->ops->setscalingvectors != nullptr) return units;
  N_VConst(1, work.handle);
  return units / system_.residual_norm(work);
}

int SunSolver::run(SUNMatrix matrix, const Vector& b, const Vector& x, double tolerance) {
  const Weights& weights = system_.weights;
  if (gmres_ && weights.residual.handle == weights.error.handle) {
    return gmres_->solve(b, x, weights.error, tolerance);
  }
  // ARKODE lets a solver overwrite its right-hand side.
  if (b.handle != rhs_[0].handle) system_.space.copy(b, rhs_[0]);
  system_.space.zero(1, &x);
  int flag = SUNLinSolSetScalingVectors(solver_, weights.residual.handle, weights.error.handle);
  if (flag == 0) flag = SUNLinSolSetZeroGuess(solver_, SUNTRUE);
  return flag != 0 ? flag : SUNLinSolSolve(solver_, matrix, x.handle, rhs_[0].handle, tolerance);
}

Solved SunSolver::solve(SUNMatrix matrix, double t, const Vector& b, const Vector& x, double tolerance) {
  const bool reports_residual = !is_direct() && solver_->ops->resnorm != nullptr;
  // With no word on what is left, only a tight solve can be trusted.
  if (!reports_residual) {
    tolerance =
        std::min(tolerance, system_.options.nonlinear.coefficient * AttachedOptions::kDefaultFraction);
  }
  tolerance *= options_.tolerance_fraction / AttachedOptions::kDefaultFraction;

  if (x.handle == b.handle) system_.space.copy(b, rhs_[0]);
  const Vector& source = x.handle == b.handle ? rhs_[0] : b;
  const double units = is_direct() ? 0 : solver_units(x);
  ++counters_.solves;
  Setback inner;
  const int flag =
      relay_.enter(role_.solve, t, inner, [&] { return run(matrix, source, x, tolerance * units); });
  counters_.last_flag = flag;
  if (!is_direct() && solver_->ops->numiters != nullptr) counters_.iterations += SUNLinSolNumIters(solver_);
  if (flag != 0) ++counters_.failures;
  if (inner) return {inner};
  // A solve that only reduced the residual is progress, as long as we know how much is left.
  if (flag != 0 && !(flag == SUNLS_RES_REDUCED && reports_residual)) {
    // A solver that was fed a NaN, by us or by a callback, is not to blame.
    const double left = reports_residual ? SUNLinSolResNorm(solver_) : 0;
    const bool spoilt = !std::isfinite(system_.residual_norm(source) + left);
    return {spoilt ? kNotFinite : failure_of(role_.solve, flag, t)};
  }
  return {{}, reports_residual ? SUNLinSolResNorm(solver_) / units : 0};
}

}  // namespace decstep
