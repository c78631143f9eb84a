// The sweep of scheme/radau.hpp.
#include <algorithm>

#include "backend/simd.hpp"
#include "backend/threads.hpp"
#include "solver/audit.hpp"
#include "stepper/radau_sweep.hpp"

namespace decstep {
namespace {

// How far, in tolerances, a deduced S may put a node from where the true one would.
constexpr double kDeductionError = 0.01;

class BatchSweep final : public RadauSweep {
 public:
  BatchSweep(System& system, ShiftedSolver& solver, const RadauAlgebra& algebra)
      : system_(system),
        solver_(solver),
        algebra_(algebra),
        implicit_(system.has_implicit()),
        explicit_(system.has_explicit()),
        deducible_(implicit_ && system.options.problem.linearity == Linearity::constant &&
                   solver.is_direct() && system.mass() == nullptr &&
                   system.options.problem.stage_hook == nullptr),
        rhs_(system.space.pool()),
        updates_(system.space.pool()),
        residuals_(system.space.pool()),
        audit_(system, solver) {}

  void reserve(int nodes) override {
    for (Vectors* vectors : {&rhs_, &updates_, &residuals_}) vectors->reserve(nodes);
  }

  void start(const Step& step, const RadauScheme& scheme, const Vectors& z,
             const Linearisation& how) override {
    vectors_ = {
        &scheme, &step, z.data(), rhs_.data(), updates_.data(), residuals_.data(), implicit_ && explicit_};
    count_ = scheme.count;
    how_ = how;
    sweeps_ = 0;
    deducing_ = deducible_;
    for (int m = 0; m < count_; ++m) times_[m] = step.time(scheme.nodes->c[m + 1]);
    system_.space.add_to_each(count_, step.y, 1, z.data(), updates_.data());
  }

  Swept sweep(double tolerance) override {
    ++system_.counters.sweeps;
    if (implicit_) ++system_.counters.nonlinear_iterations;
    if (const Setback setback = evaluate()) return {setback};
    if (sweeps_++ == 0) {
      // One Jacobian is closest to all the nodes in the middle of the step.
      const int middle = vectors_.scheme->middle();
      const Point point{times_[middle], state(middle), rhs_[middle]};
      if (const Setback setback = solver_.prepare(point, &how_.shift, 1, how_.refresh)) return {setback};
    }
    const int half = vectors_.scheme->first_half;
    if (const Setback setback = algebra_.form_residuals(vectors_)) return {setback};
    const Solved first = solver_.solve(how_.shift, half, residuals_.data(), updates_.data(), tolerance);
    if (first.setback) return {first.setback};
    if (const Setback setback = algebra_.couple(vectors_)) return {setback};
    const Solved second =
        solver_.solve(how_.shift, count_ - half, &residuals_[half], &updates_[half], tolerance);
    if (second.setback) return {second.setback};

    // P is orthogonal, so W has the norm of the update. A linear S needs no new evaluation: the solves
    // already gave J W = (W − R) / shift.
    const auto [update, residual] = algebra_.update(vectors_, deducing_ ? 1 / how_.shift : 0);
    return {{}, update, implicit_ ? residual : 0, std::max(first.residual, second.residual)};
  }

  [[nodiscard]] const Vector* spare() const override { return updates_.data(); }

  // At the last node, which is the step's result and the furthest from where the Jacobian was taken.
  bool audit(const Swept& swept, double goal) override {
    const int last = count_ - 1;
    const Point point{times_[last], state(last), rhs_[last]};
    if (!audit_.is_due(point.t, swept.residual)) return true;
    if (system_.implicit_rhs(point.t, point.y, point.implicit_rhs)) return false;
    int largest = 0;
    double most = 0;
    for (int k = 0; k < count_; ++k) {
      const double size = system_.residual_norm(residuals_[k]);
      if (size > most) largest = k;
      most = std::max(most, size);
    }
    // The update is a mean over the nodes.
    return audit_.passes(point, how_.shift, residuals_[largest], count_ * swept.update, goal);
  }

  Setback prepare_filter(double& shift) override {
    shift = how_.shift;
    return {};
  }

 private:
  [[nodiscard]] const Vector& state(int node) const { return updates_[node]; }

  Setback evaluate() {
    int implicit_nodes = implicit_ ? count_ : 0;
    if (deducing_ && sweeps_ == 1) {
      if (const Setback setback = check_deduction()) return setback;
      --implicit_nodes;
    }
    if (deducing_ && sweeps_ > 0) implicit_nodes = 0;
    if (system_.options.problem.threads > 1) return evaluate_in_parallel(implicit_nodes);
    // The middle node goes last, since a user's Jacobian may rely on what the last call of fi left behind.
    for (int k = 0, m = vectors_.scheme->middle(); k < count_; ++k) {
      m = m + 1 < count_ ? m + 1 : 0;
      if (const Setback setback = evaluate_node(m, m < implicit_nodes)) return setback;
    }
    return {};
  }

  Setback evaluate_in_parallel(int implicit_nodes) const {
    std::array<Setback, kMaxRadauNodes> setbacks;
    for_each_task(system_.options.problem.threads, count_,
                  [&](int m) { setbacks[m] = evaluate_node(m, m < implicit_nodes); });
    return first_of(setbacks);
  }

  DECSTEP_INLINE Setback evaluate_node(int m, bool with_implicit) const {
    if (system_.options.problem.stage_hook != nullptr) system_.finish_stage(times_[m], state(m));
    if (with_implicit) {
      if (const Setback setback = system_.implicit_rhs(times_[m], state(m), rhs_[m])) return setback;
    }
    return explicit_ ? system_.explicit_rhs(times_[m], state(m), implicit_ ? residuals_[m] : rhs_[m])
                     : Setback{};
  }

  // A wrong Jacobian, or an fi that is not linear after all, would make the sweeps converge to a wrong
  // answer. So the first deduction, which is the largest, is checked at the last node.
  Setback check_deduction() {
    const int last = count_ - 1;
    const Vector& evaluated = residuals_[last];
    if (const Setback setback = system_.implicit_rhs(times_[last], state(last), evaluated)) return setback;
    system_.space.add(rhs_[last], -1, evaluated, rhs_[last]);
    deducing_ = std::abs(how_.shift) * system_.norm(rhs_[last]) <= kDeductionError;
    std::swap(rhs_[last], residuals_[last]);
    return {};
  }

  System& system_;
  ShiftedSolver& solver_;
  const RadauAlgebra& algebra_;
  bool implicit_;
  bool explicit_;
  bool deducible_;
  Vectors rhs_;
  Vectors updates_;
  Vectors residuals_;
  Audit audit_;

  SweepVectors vectors_;
  int count_ = 0;
  Linearisation how_{};
  int sweeps_ = 0;
  bool deducing_ = false;
  RadauRow times_{};
};

}  // namespace

std::unique_ptr<RadauSweep> make_batch_sweep(System& system, ShiftedSolver& solver,
                                             const RadauAlgebra& algebra) {
  return std::make_unique<BatchSweep>(system, solver, algebra);
}

}  // namespace decstep
