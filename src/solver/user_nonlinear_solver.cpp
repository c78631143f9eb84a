#include "solver/user_nonlinear_solver.hpp"

#include <algorithm>

#include "solver/mass_matrix.hpp"

namespace decstep {
namespace {

constexpr Callee kInitialise{"the initialisation of the nonlinear solver", ARK_NLS_INIT_FAIL, {}};
constexpr Callee kSetup{"the set-up of the nonlinear solver",
                        ARK_NLS_SETUP_FAIL,
                        {ARK_NLS_SETUP_RECVR, "the set-up of the nonlinear solver failed recoverably"}};
constexpr Callee kSolve{"the nonlinear solver", ARK_NLS_OP_ERR, kNoConvergence};

constexpr double kDivergentRate = 2;
constexpr int kMostRestarts = 10;
constexpr int kMostIterations = 10000;  // So that a stall ends, whatever limit the user has set.

}  // namespace

UserNonlinearSolver::UserNonlinearSolver(System& system, ShiftedSolver& linear)
    : system_(system),
      linear_(linear),
      solver_(system.options.nonlinear.solver),
      fixed_point_(SUNNonlinSolGetType(solver_) == SUNNONLINEARSOLVER_FIXEDPOINT),
      vectors_(system.space.pool(), 5),
      predicted_(vectors_[0]),
      known_(vectors_[1]),
      correction_(vectors_[2]),
      work_(vectors_[3]),
      update_(vectors_[4]),
      audit_(system, linear) {
  const bool has_linear = system.options.linear.solver != nullptr;
  call_or_throw(kInitialise, system.view.point.t, [&] {
    int flag = SUNNonlinSolSetSysFn(solver_, on_evaluate);
    if (flag == 0) flag = SUNNonlinSolSetConvTestFn(solver_, on_test, &system.handle);
    if (flag == 0 && has_linear) flag = SUNNonlinSolSetLSetupFn(solver_, on_setup);
    if (flag == 0 && has_linear) flag = SUNNonlinSolSetLSolveFn(solver_, on_solve);
    return flag == 0 ? SUNNonlinSolInitialize(solver_) : flag;
  });
  system.handle.nonlinear_solver = this;
}

UserNonlinearSolver::~UserNonlinearSolver() { system_.handle.nonlinear_solver = nullptr; }

Setback UserNonlinearSolver::solve(NodeEquation* equations, int count, const NodeGoal& goal) {
  for (equation_ = equations; equation_ != equations + count; ++equation_) {
    Setback setback = solve_one(goal);
    // The solver asks for a new Jacobian when it sees a failure, and it has not seen this one.
    if (setback.is(kWrongJacobian)) setback = restart(goal);
    for (int round = 0;
         round < kMostRestarts && goal.last_resort && setback.is(kNoConvergence) && has_advanced(); ++round) {
      setback = restart(goal);
    }
    if (setback) return setback;
  }
  return {};
}

// From where the last solve ended, with the Jacobian there.
Setback UserNonlinearSolver::restart(const NodeGoal& goal) {
  const RaisedFlag refresh(refresh_);
  return solve_one(goal);
}

// True if a Newton solver that has failed did at least lower the residual.
bool UserNonlinearSolver::has_advanced() {
  return first_residual_ > 0 && !node_residual(system_, *equation_, update_, work_) &&
         system_.residual_norm(update_) < kStalledRate * first_residual_;
}

Setback UserNonlinearSolver::solve_one(const NodeGoal& goal) {
  tolerance_ = std::max(goal.tolerance, system_.weights.noise());
  if (const Setback setback = pose()) return setback;
  const Setback setback = run_solver(tolerance_);
  system_.space.add(predicted_, 1, correction_, equation_->value);
  equation_->evaluated = false;
  if (!setback) return verify(tolerance_);
  // A solver that was fed a NaN is not to blame.
  const bool spoilt =
      setback.is(kNoConvergence) && std::isnan(system_.norm(known_) + system_.norm(correction_));
  return spoilt ? kNotFinite : setback;
}

Setback UserNonlinearSolver::pose() {
  const VectorSpace& space = system_.space;
  const NodeEquation& equation = *equation_;
  MassMatrix* mass = system_.mass();
  space.copy(equation.value, predicted_);
  space.zero(1, &correction_);
  const bool fixed_mass = mass != nullptr && !mass->varies();
  space.add(equation.base, -1, predicted_, fixed_mass ? work_ : known_);
  if (fixed_mass) {
    if (const Setback setback = mass->multiply(equation.t, work_, known_)) return setback;
  }
  if (equation.known.handle != nullptr) space.add(known_, 1, equation.known, known_);
  first_residual_ = last_size_ = left_ = 0;
  prepared_ = false;
  show_equation();
  return {};
}

void UserNonlinearSolver::show_equation() {
  system_.view = {equation_->point(), equation_->shift, predicted_, known_};
}

Setback UserNonlinearSolver::run_solver(double tolerance) {
  const double t = equation_->t;
  void* mem = &system_.handle;
  const RaisedFlag solving(system_.solving);
  if (const Setback setback =
          relay_.call(kSetup, t, [&] { return SUNNonlinSolSetup(solver_, correction_.handle, mem); })) {
    return setback;
  }
  // A set-up for a shift that is kept costs nothing, so the solver may ask for one wherever there is one.
  const sunbooleantype set_up = system_.options.linear.solver != nullptr ? SUNTRUE : SUNFALSE;
  const Setback setback = relay_.call(kSolve, t, [&] {
    return SUNNonlinSolSolve(solver_, predicted_.handle, correction_.handle, system_.weights.error.handle,
                             tolerance, set_up, mem);
  });
  long iterations = 0;
  long failures = 0;
  SUNNonlinSolGetNumIters(solver_, &iterations);
  SUNNonlinSolGetNumConvFails(solver_, &failures);
  system_.counters.nonlinear_iterations += iterations;
  system_.counters.nonlinear_failures += failures;
  return setback;
}

// Small updates do not prove convergence, so look at the residual, whose S the sweep needs anyway.
Setback UserNonlinearSolver::verify(double tolerance) {
  if (const Setback setback = node_residual(system_, *equation_, update_, work_)) return setback;
  const double residual = system_.residual_norm(update_);
  if (!std::isfinite(residual)) return kNotFinite;
  if (first_residual_ == 0 || !audit_.is_due(equation_->t, residual)) return {};
  return audit_.passes(equation_->point(), equation_->shift, update_, 0, tolerance) ? Setback{}
                                                                                    : kWrongJacobian;
}

// The residual, or for a fixed-point solver z_cor less M⁻¹ times it. The solver's vectors are not ours, so
// they go through their own operations.
Setback UserNonlinearSolver::evaluate(N_Vector correction, N_Vector result) {
  const NodeEquation& equation = *equation_;
  const ARKRhsFn stand_in = system_.options.nonlinear.implicit_rhs;
  N_Vector rhs = equation.implicit_rhs.handle;
  N_VLinearSum(1, predicted_.handle, 1, correction, equation.value.handle);
  if (const Setback setback = system_.implicit_rhs(
          stand_in != nullptr ? stand_in : system_.options.problem.implicit_rhs,
          system_.counters.implicit_evaluations, equation.t, equation.value.handle, rhs)) {
    return setback;
  }
  MassMatrix* mass = system_.mass();
  const bool varies = mass != nullptr && mass->varies();
  system_.space.scale(equation.shift, equation.implicit_rhs, work_);
  if (!varies) system_.space.add(work_, 1, known_, work_);
  if (fixed_point_) {
    const Setback setback = mass != nullptr ? mass->solve(equation.t, work_) : Setback{};
    N_VLinearSum(1, work_.handle, varies ? 1 : 0, known_.handle, result);
    return setback;
  }
  if (mass == nullptr) {
    N_VLinearSum(1, correction, -1, work_.handle, result);
    return {};
  }
  N_VLinearSum(1, correction, varies ? -1 : 0, known_.handle, update_.handle);
  const Setback setback = mass->multiply(equation.t, update_.handle, result);
  N_VLinearSum(1, result, -1, work_.handle, result);
  return setback;
}

Setback UserNonlinearSolver::solve_linear(N_Vector b) {
  if (!prepared_ || linear_.is_matrix_free()) {
    if (const Setback setback =
            linear_.prepare(equation_->point(), &equation_->shift, 1, refresh_ && !prepared_)) {
      return setback;
    }
    prepared_ = true;
  }
  show_equation();
  N_VScale(1, b, work_.handle);
  const double residual = system_.residual_norm(work_);
  if (first_residual_ == 0) first_residual_ = residual;
  const Solved solved =
      linear_.solve(equation_->shift, 1, &work_, &update_, std::min(0.25 * tolerance_, 0.01 * residual));
  N_VScale(1, update_.handle, b);
  left_ = solved.residual;
  return solved.setback;
}

int UserNonlinearSolver::test_convergence(N_Vector update, double tolerance, N_Vector weights) {
  // The solver's weights, not ours: one that works on each rank alone passes the local parts of both.
  const double size = N_VWrmsNorm(update, weights);
  int iteration = 0;
  SUNNonlinSolGetCurIter(solver_, &iteration);
  const double rate = iteration > 0 && last_size_ > 0 ? size / last_size_ : 0.5;
  last_size_ = size;
  if (size + left_ <= system_.weights.noise()) return 0;
  const double slowest = std::min(rate, kStalledRate);
  if (size * slowest / (1 - slowest) + left_ <= tolerance) return 0;
  const bool hopeful = std::isfinite(size) && rate <= kDivergentRate && iteration < kMostIterations;
  return hopeful ? SUN_NLS_CONTINUE : SUN_NLS_CONV_RECVR;
}

int UserNonlinearSolver::on_evaluate(N_Vector correction, N_Vector result, void* mem) {
  return of(mem).relay_.answer([&] { return of(mem).evaluate(correction, result); });
}

int UserNonlinearSolver::on_setup(sunbooleantype bad_jacobian, sunbooleantype* fresh_jacobian, void* mem) {
  UserNonlinearSolver& self = of(mem);
  return self.relay_.answer([&] {
    const bool refresh = bad_jacobian != SUNFALSE || self.refresh_ ||
                         self.system_.options.problem.linearity == Linearity::time_dependent;
    *fresh_jacobian = refresh ? SUNTRUE : SUNFALSE;
    const Setback setback = self.linear_.prepare(self.equation_->point(), &self.equation_->shift, 1, refresh);
    self.prepared_ = !setback;
    self.show_equation();
    return setback;
  });
}

int UserNonlinearSolver::on_solve(N_Vector b, void* mem) {
  return of(mem).relay_.answer([&] { return of(mem).solve_linear(b); });
}

int UserNonlinearSolver::on_test(SUNNonlinearSolver /*solver*/, N_Vector /*correction*/, N_Vector update,
                                 double tolerance, N_Vector weights, void* mem) {
  int verdict = 0;
  const int failed = of(mem).relay_.answer([&] {
    verdict = of(mem).test_convergence(update, tolerance, weights);
    return Setback{};
  });
  return failed != 0 ? failed : verdict;
}

}  // namespace decstep
