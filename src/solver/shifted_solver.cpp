#include "solver/shifted_solver.hpp"

#include <algorithm>

#include "solver/mass_matrix.hpp"
#include "solver/staged_solver.hpp"

namespace decstep {
namespace {

class ExplicitSolver final : public ShiftedSolver {
 public:
  explicit ExplicitSolver(System& system) : system_(system) {}

  Setback prepare(const Point& point, const double* /*shifts*/, int /*count*/, bool /*refresh*/) override {
    t_ = point.t;
    return {};
  }

  Solved solve(double /*shift*/, int count, const Vector* b, const Vector* x, double tolerance) override {
    double residual = 0;
    for (int k = 0; k < count; ++k) {
      if (system_.mass() == nullptr) {
        system_.space.copy(b[k], x[k]);
        continue;
      }
      const Solved solved = system_.mass()->solve(t_, b[k], x[k], tolerance);
      if (solved.setback) return solved;
      residual = std::max(residual, solved.residual);
    }
    return {{}, residual};
  }

  [[nodiscard]] bool is_direct() const override { return system_.mass() == nullptr; }
  [[nodiscard]] bool is_matrix_free() const override { return true; }
  [[nodiscard]] Costs costs() const override {
    const double evaluation = evaluation_cost(system_);
    return {evaluation, 0, 0, 0, system_.mass() != nullptr ? 2 * evaluation : system_.space.length()};
  }

 private:
  System& system_;
  double t_ = 0;
};

}  // namespace

std::unique_ptr<ShiftedSolver> make_explicit_solver(System& system) {
  return std::make_unique<ExplicitSolver>(system);
}

std::unique_ptr<ShiftedSolver> make_shifted_solver(System& system, int shifts) {
  const LinearOptions& linear = system.options.linear;
  SUNNonlinearSolver nonlinear = system.options.nonlinear.solver;
  if (!system.has_implicit()) return make_explicit_solver(system);
  if (linear.solver == nullptr) {
    if (nonlinear != nullptr && (nonlinear->ops->setlsolvefn == nullptr ||
                                 SUNNonlinSolGetType(nonlinear) == SUNNONLINEARSOLVER_FIXEDPOINT)) {
      return make_explicit_solver(system);
    }
    throw Error(
        ARK_ILL_INPUT,
        "the implicit part has no linear solver; call DeCStepSetLinearSolver, or attach a fixed-point "
        "solver with DeCStepSetNonlinearSolver");
  }
  if (linear.matrix != nullptr && system.space.is_local_array()) {
    if (auto factors = make_factorisation(linear.solver, linear.matrix)) {
      return make_factored_solver(system, std::move(factors), shifts);
    }
  }
  if (auto staged = make_staged_solver(system, shifts)) return staged;
  return make_attached_solver(system);
}

double evaluation_cost(const System& system) {
  const int parts = (system.has_explicit() ? 1 : 0) + (system.has_implicit() ? 1 : 0);
  return parts * (20 + 6 * system.space.length());
}

// product = M v − shift (S(y + factor · v) − S(y)) / factor
Setback ShiftedDifference::multiply(System& system, const Vector& v, double size, const Vector& product,
                                    const Vector& work) const {
  const VectorSpace& space = system.space;
  const double factor = system.weights.increment() / size;
  if (!std::isfinite(factor)) return kNotFinite;
  space.add(point.y, factor, v, work);
  if (const Setback setback =
          system.implicit_rhs(rhs != nullptr ? rhs : system.options.problem.implicit_rhs,
                              system.counters.*counter, point.t, work.handle, product.handle)) {
    return setback;
  }
  space.add(product, -1, point.implicit_rhs, product);
  if (system.mass() != nullptr) {
    if (const Setback setback = system.mass()->multiply(point.t, v, work)) return setback;
  }
  space.add(system.mass() != nullptr ? work : v, -shift / factor, product, product);
  return {};
}

}  // namespace decstep
