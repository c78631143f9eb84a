// Solves with the user's SUNLinearSolver itself, which holds one set-up at a time.
#include <algorithm>
#include <optional>

#include "backend/direct/assembler.hpp"
#include "solver/mass_matrix.hpp"
#include "solver/shifted_solver.hpp"

namespace decstep {
namespace {

constexpr Callee kTimesSetup{
    "the set-up of the Jacobian-vector product",
    ARK_LSOLVE_FAIL,
    {ARK_CONV_FAILURE, "the set-up of the Jacobian-vector product failed recoverably"}};
constexpr Callee kTimes{"the Jacobian-vector product",
                        ARK_LSOLVE_FAIL,
                        {ARK_CONV_FAILURE, "the Jacobian-vector product failed recoverably"}};
constexpr Callee kPreconditionerSetup{
    "the set-up of the preconditioner",
    ARK_LSETUP_FAIL,
    {ARK_CONV_FAILURE, "the set-up of the preconditioner failed recoverably"}};
constexpr Callee kPreconditioner{
    "the preconditioner", ARK_LSOLVE_FAIL, {ARK_CONV_FAILURE, "the preconditioner failed recoverably"}};
constexpr SunSolver::Role kRole{
    {"the initialisation of the linear solver", ARK_LINIT_FAIL, {}},
    {"the set-up of the linear solver", ARK_LSETUP_FAIL, kSingularSystem},
    {"the linear solver", ARK_LSOLVE_FAIL, {ARK_CONV_FAILURE, "the linear solver did not converge"}}};

// A preconditioner only has to be near, so it is kept over this change of shift and this many steps.
constexpr double kPreconditionerDrift = 0.2;
constexpr long kPreconditionerSteps = 20;

constexpr double kMostTighteningAtOnce = 1e3;
constexpr double kMostTightening = 1e9;

class AttachedSolver final : public ShiftedSolver {
 public:
  explicit AttachedSolver(System& system)
      : system_(system),
        options_(system.options.linear),
        counters_(system.counters.linear),
        solver_(system, options_, counters_, kRole),
        vectors_(system.space.pool(), 3) {
    if (options_.matrix != nullptr) matrix_.emplace(system);
  }

  Setback prepare(const Point& point, const double* shifts, int /*count*/, bool refresh) override {
    const bool aged = !matrix_ && system_.options.problem.linearity != Linearity::constant &&
                      system_.counters.steps >= refreshed_step_ + kPreconditionerSteps;
    refresh = refresh || aged || !ready_;
    const bool kept = !refresh && (matrix_ ? same_shift(setup_shift_, *shifts)
                                           : std::abs(*shifts / setup_shift_ - 1) <= kPreconditionerDrift);
    if (!kept || !solver_.is_direct()) move_to(point);
    shift_ = *shifts;
    system_.view = {point_, shift_, point_.y, point_.implicit_rhs};
    return kept ? Setback{} : set_up(refresh);
  }

  Solved solve(double /*shift*/, int count, const Vector* b, const Vector* x, double tolerance) override {
    if (options_.times_setup != nullptr && !products_ready_) {
      if (const Setback setback = system_.revisit(point_, vectors_[2])) return {setback};
      ++counters_.product_setups;
      const auto set_up = [&] { return options_.times_setup(point_.t, y(), f(), system_.user_data()); };
      if (const Setback setback = call(kTimesSetup, point_.t, set_up)) return {setback};
      products_ready_ = true;
    }
    const RaisedFlag solving(system_.solving);
    double squares = 0;
    for (int k = 0; k < count; ++k) {
      const Solved solved = solver_.solve(options_.matrix, point_.t, b[k], x[k], tolerance / tightening_);
      if (solved.setback) return solved;
      squares += solved.residual * solved.residual;
    }
    return {{}, tightening_ * std::sqrt(squares / count)};
  }

  void expire() override { ready_ = false; }

  void forget() override {
    ready_ = connected_ = false;
    if (matrix_) matrix_->forget();
    tightening_ = 1;
  }

  void tighten(double factor) override {
    tightening_ = std::min(tightening_ * std::min(factor, kMostTighteningAtOnce), kMostTightening);
  }

  [[nodiscard]] bool is_direct() const override { return solver_.is_direct(); }
  [[nodiscard]] bool is_matrix_free() const override { return !matrix_; }
  [[nodiscard]] JacobianRecord jacobian() const override {
    return matrix_ ? matrix_->record() : JacobianRecord{};
  }

  [[nodiscard]] Costs costs() const override {
    const double evaluation = evaluation_cost(system_);
    // We cannot see into the solver, so these are the proportions of a typical sparse one.
    if (matrix_) {
      return {evaluation, matrix_->jacobian_cost() * evaluation, 30 * evaluation, 0, 2 * evaluation};
    }
    const double iterations = static_cast<double>(counters_.iterations) / std::max(counters_.solves, 1L);
    return {evaluation, 0, 0, 0, 2 * evaluation * (1 + iterations)};
  }

 private:
  [[nodiscard]] N_Vector y() const { return point_.y.handle; }
  [[nodiscard]] N_Vector f() const { return point_.implicit_rhs.handle; }
  [[nodiscard]] void* preconditioner_data() const {
    return options_.preconditioner_data ? options_.preconditioner_data.get() : system_.user_data();
  }

  // Takes a copy, since the caller's vectors change while we solve.
  void move_to(const Point& point) {
    point_ = {point.t, vectors_[0], vectors_[1]};
    system_.copy_state(point, point_.y);
    system_.space.copy(point.implicit_rhs, point_.implicit_rhs);
    products_ready_ = false;
  }

  Setback set_up(bool refresh) {
    ready_ = false;
    if (!connected_) {
      solver_.connect(
          {this, times, options_.preconditioner_setup != nullptr ? set_up_preconditioner : nullptr,
           options_.preconditioner_solve != nullptr ? precondition : nullptr},
          point_.t);
      connected_ = true;
    }
    if (matrix_) {
      if (const Setback setback = matrix_->update(point_, shift_, refresh)) return setback;
      if (!matrix_->is_formed_by_user() && assembler_.assemble(matrix_->pencil(shift_), options_.matrix)) {
        connected_ = false;  // If this fails, the solver must not go on with the old pattern's analysis.
        solver_.initialise(point_.t);
        connected_ = true;
      }
    }
    if (options_.preconditioner_setup != nullptr && !options_.preconditioner_data) {
      if (const Setback setback = system_.revisit(point_, vectors_[2])) return setback;
    }
    const RaisedFlag solving(system_.solving);
    refreshing_ = refresh;
    if (refresh) refreshed_step_ = system_.counters.steps;
    if (matrix_ || (options_.preconditioner_setup != nullptr && !solver_.is_embedded()) || has_own_setup()) {
      if (const Setback setback = solver_.setup(options_.matrix, point_.t)) return setback;
    }
    setup_shift_ = shift_;
    ready_ = true;
    return {};
  }

  // SUNDIALS' Krylov solvers only set up the preconditioner. A user's own solver may do more.
  [[nodiscard]] bool has_own_setup() const {
    return !solver_.is_embedded() && options_.solver->ops->setup != nullptr &&
           SUNLinSolGetID(options_.solver) == SUNLINEARSOLVER_CUSTOM;
  }

  // product = M v − γ J v
  Setback shifted_times(N_Vector v, N_Vector product) {
    ++counters_.products;
    if (options_.times == nullptr) return shifted_difference(v, product);
    const auto times = [&] {
      return options_.times(v, product, point_.t, y(), f(), system_.user_data(), vectors_[2].handle);
    };
    if (const Setback setback = call(kTimes, point_.t, times)) return setback;
    if (const Setback setback = apply_mass(v)) return setback;
    N_VLinearSum(-shift_, product, 1, v, product);
    return {};
  }

  // The same with J v ≈ (S(y + σ v) − S(y)) / σ.
  Setback shifted_difference(N_Vector v, N_Vector product) {
    const Vector* in = solver_.pooled(v);
    const Vector* out = solver_.pooled(product);
    const double size = in != nullptr ? system_.norm(*in) : N_VWrmsNorm(v, system_.weights.error.handle);
    if (size == 0) {
      N_VConst(0, product);
      return {};
    }
    if (in != nullptr && out != nullptr) {
      const ShiftedDifference matrix{point_, shift_, options_.times_rhs, &Counters::difference_evaluations};
      return matrix.multiply(system_, *in, size, *out, vectors_[2]);
    }
    // Another solver's vectors go through their own operations.
    const double increment = system_.weights.increment() / size;
    const ARKRhsFn rhs =
        options_.times_rhs != nullptr ? options_.times_rhs : system_.options.problem.implicit_rhs;
    N_Vector moved = vectors_[2].handle;
    N_VLinearSum(increment, v, 1, y(), moved);
    long& counter = system_.counters.difference_evaluations;
    if (const Setback setback = system_.implicit_rhs(rhs, counter, point_.t, moved, product)) return setback;
    if (const Setback setback = apply_mass(v)) return setback;
    N_VLinearSum(1, product, -1, f(), product);
    N_VLinearSum(-shift_ / increment, product, 1, v, product);
    return {};
  }

  // Points v at M v.
  Setback apply_mass(N_Vector& v) {
    if (system_.mass() == nullptr) return {};
    N_Vector original = std::exchange(v, vectors_[2].handle);
    return system_.mass()->multiply(point_.t, original, v);
  }

  static int times(void* data, N_Vector v, N_Vector product) {
    auto& self = *static_cast<AttachedSolver*>(data);
    return self.solver_.relay().answer([&] { return self.shifted_times(v, product); });
  }

  static int set_up_preconditioner(void* data) {
    auto& self = *static_cast<AttachedSolver*>(data);
    return self.solver_.relay().answer([&] {
      sunbooleantype evaluated = SUNFALSE;
      ++self.counters_.preconditioner_setups;
      return call(kPreconditionerSetup, self.point_.t, [&] {
        return self.options_.preconditioner_setup(self.point_.t, self.y(), self.f(),
                                                  self.refreshing_ ? SUNFALSE : SUNTRUE, &evaluated,
                                                  self.shift_, self.preconditioner_data());
      });
    });
  }

  static int precondition(void* data, N_Vector residual, N_Vector z, double tolerance, int side) {
    auto& self = *static_cast<AttachedSolver*>(data);
    self.solver_.note_side(side);
    return self.solver_.relay().answer([&] {
      ++self.counters_.preconditioner_solves;
      return call(kPreconditioner, self.point_.t, [&] {
        return self.options_.preconditioner_solve(self.point_.t, self.y(), self.f(), residual, z, self.shift_,
                                                  tolerance, side, self.preconditioner_data());
      });
    });
  }

  System& system_;
  const LinearOptions& options_;
  AttachedCounters& counters_;
  SunSolver solver_;
  Vectors vectors_;
  std::optional<SystemMatrix> matrix_;
  Assembler assembler_;
  Point point_;
  double shift_ = 0;
  double setup_shift_ = 0;
  double tightening_ = 1;  // Error per reported residual, as far as audits have shown it.
  long refreshed_step_ = 0;
  bool connected_ = false;
  bool ready_ = false;
  bool refreshing_ = false;
  bool products_ready_ = false;
};

}  // namespace

std::unique_ptr<ShiftedSolver> make_attached_solver(System& system) {
  return std::make_unique<AttachedSolver>(system);
}

}  // namespace decstep
