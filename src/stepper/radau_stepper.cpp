// A step of the default method: predict, sweep, estimate the error.
#include <algorithm>

#include "stepper/defect.hpp"
#include "stepper/radau_controller.hpp"
#include "stepper/radau_predictor.hpp"

namespace decstep {
namespace {

constexpr int kFixedStepOrder = 5;

class RadauStepper final : public Stepper {
 public:
  RadauStepper(System& system, const MethodOptions& method)
      : system_(system),
        method_(method),
        by_nodes_(system.has_implicit() && system.options.nonlinear.solver != nullptr),
        solver_(make_shifted_solver(system, 1)),
        algebra_(make_radau_algebra(system)),
        sweeper_(make_sweeper()),
        predictor_(system, *algebra_),
        iteration_(system),
        controller_(problem()) {}

  int plan(double relative_tolerance, bool fixed_step) override {
    most_nodes_ = std::min(method_.max_nodes, RadauController::useful_nodes(relative_tolerance));
    least_nodes_ = kMinRadauNodes;
    if (method_.order > 0 || fixed_step) {
      const int usual = method_.table_order > 0 ? method_.table_order : kFixedStepOrder;
      least_nodes_ = most_nodes_ = std::min(
          method_.max_nodes, nodes_for_order(NodeKind::radau, method_.order > 0 ? method_.order : usual));
    }
    sweeper_->reserve(most_nodes_);
    controller_.limit_nodes(least_nodes_, most_nodes_);
    return most_nodes_;
  }

  void forget() override {
    solver_->forget();
    iteration_.forget();
    controller_ = RadauController(problem());
    controller_.limit_nodes(least_nodes_, most_nodes_);
  }

  [[nodiscard]] ErrorModel error_model() override {
    controller_.observe(system_.weights.state_size, solver_->costs());
    const RadauScheme& scheme = controller_.scheme();
    double constant = rough_exp2(scheme.log_slope_error) / controller_.allowance();
    for (int k = 2; k <= scheme.count + 1; ++k) constant /= k;
    return {constant, scheme.count + 1};
  }

  ShiftedSolver& solver() override { return *solver_; }

  Attempt attempt(const Step& step, Polynomial& next, const Vector& estimate) override {
    controller_.observe(system_.weights.state_size, solver_->costs());
    next.nodes = controller_.scheme().nodes;
    const Linearisation how = controller_.linearise(step.h);
    report_ = {std::abs(step.h), step.failures, how.refresh || solver_->is_matrix_free(), {}, {}};
    converge(*sweeper_, step, next, predictor_.predict(step, next, sweeper_->spare()), how);
    if (report_.convergence.setback && step.fixed) try_harder(step, next);

    Attempt attempt{report_.convergence.setback, 0, report_.convergence.sweeps, controller_.scheme().order(),
                    1 / controller_.allowance()};
    if (!attempt.setback) attempt.setback = estimate_error(step, next, estimate);
    if (!step.fixed) attempt.error = report_.norms.estimate * attempt.estimate_scale;
    // A step that missed by far is no guide to a shorter one.
    predictor_.after_attempt(!attempt.setback && attempt.error < 100 ? step.h : 0, report_.norms.change);
    return attempt;
  }

  double accept(const Step& step, const Attempt& /*attempt*/, const StepBounds& bounds) override {
    predictor_.after_acceptance(report_.convergence.remaining + system_.weights.noise());
    return controller_.after_acceptance(report_, step.fixed ? StepBounds{report_.h, report_.h} : bounds);
  }

  double reject(const Step& /*step*/, const Attempt& attempt) override {
    return attempt.setback ? controller_.after_setback(report_) : controller_.after_rejection(report_);
  }

 private:
  [[nodiscard]] RadauProblem problem() const {
    return {system_.space.length(), system_.options.problem.linearity == Linearity::constant,
            system_.has_explicit(), system_.has_implicit()};
  }

  std::unique_ptr<RadauSweep> make_sweeper() {
    if (by_nodes_) return make_triangular_sweep(system_, *solver_);
    if (!system_.has_implicit() && system_.mass() == nullptr) return make_explicit_sweep(system_);
    return make_batch_sweep(system_, *solver_, *algebra_);
  }

  void converge(RadauSweep& sweeper, const Step& step, const Polynomial& next, double change,
                const Linearisation& how) {
    const RadauScheme& scheme = controller_.scheme();
    sweeper.start(step, scheme, next.z, how);
    report_.convergence = iteration_.run(sweeper, {step, scheme, next.z, controller_.allowance(), change});
    if (report_.convergence.setback && !by_nodes_) ++system_.counters.nonlinear_failures;
  }

  // The step cannot shrink. Start again from the last state with its Jacobian, then solve node by
  // node, where Newton's method can damp.
  void try_harder(const Step& step, Polynomial& next) {
    const Linearisation how{controller_.scheme().shift * step.h, true};
    converge(*sweeper_, step, next, predictor_.hold_state(step, next), how);
    if (!report_.convergence.setback || by_nodes_ || !system_.has_implicit()) return;
    // Node by node, a mass matrix that varies has to be inverted.
    if (system_.mass() != nullptr && system_.options.mass.time_dependent &&
        system_.options.mass.solver == nullptr) {
      return;
    }
    if (!last_resort_) last_resort_ = make_triangular_sweep(system_, *solver_);
    last_resort_->reserve(next.nodes->count);
    converge(*last_resort_, step, next, predictor_.hold_state(step, next), how);
  }

  Setback estimate_error(const Step& step, const Polynomial& next, const Vector& estimate) {
    // After two failures the last step's slope is suspect: the right-hand side may have jumped.
    if (!step.restarted && RadauPredictor::can_reach(step) && step.failures < 2) {
      // The jump needs no evaluation and no solve. Left unfiltered, it also bounds the error between the
      // nodes in stiff modes, whose error at the nodes is far smaller.
      report_.norms = algebra_->slope_jump(*step.last, next, estimate);
      return std::isfinite(report_.norms.estimate) ? Setback{} : kNotFinite;
    }
    const Vector& leading = system_.scratch[0];
    const Vector& weights = system_.weights.error;
    system_.space.combine({1, next.nodes->count, &next.nodes->barycentric[1], 0, next.z.data(), &leading});
    const auto [leading_norm, change] =
        system_.space.norms({&leading, 1, weights}, {&next.change(), 1, weights});
    report_.norms = {0, leading_norm, change};
    if (!step.fixed) return measure_defect(step, next, estimate);
    system_.space.zero(1, &estimate);
    return {};
  }

  // The same estimate with no step before. The defect between two nodes sees stiff modes; the one at the
  // start sees whatever happens before the first node.
  Setback measure_defect(const Step& step, const Polynomial& next, const Vector& estimate) {
    const RadauScheme& scheme = controller_.scheme();
    double shift = 0;
    if (const Setback setback = sweeper_->prepare_filter(shift)) return setback;
    const Vector& defect = system_.scratch[1];
    for (const auto& [x, scale] : {std::pair{scheme.probe, scheme.probe_scale}, std::pair{0.0, 1.0}}) {
      const double tolerance = 0.1 * controller_.allowance() / scale;
      const Solved solved = filtered_defect(system_, *solver_, step, next, x, shift, tolerance, defect);
      if (solved.setback) return solved.setback;
      const double size = scale * (system_.norm(defect) + solved.residual);
      if (!std::isfinite(size)) return kNotFinite;
      if (size < report_.norms.estimate) continue;
      report_.norms.estimate = size;
      system_.space.scale(scale, defect, estimate);
    }
    return {};
  }

  System& system_;
  MethodOptions method_;
  bool by_nodes_;
  int least_nodes_ = kMinRadauNodes;
  int most_nodes_ = kMinRadauNodes;
  std::unique_ptr<ShiftedSolver> solver_;
  std::unique_ptr<RadauAlgebra> algebra_;
  std::unique_ptr<RadauSweep> sweeper_;
  std::unique_ptr<RadauSweep> last_resort_;
  RadauPredictor predictor_;
  RadauIteration iteration_;
  RadauController controller_;
  RadauReport report_;
};

}  // namespace

std::unique_ptr<Stepper> make_radau_stepper(System& system, const MethodOptions& method) {
  const int needed = nodes_for_order(NodeKind::radau, method.order);
  if (needed > method.max_nodes) {
    throw Error(ARK_ILL_INPUT, "order %d needs %d nodes, but DeCStepSetMaxNodes allows %d", method.order,
                needed, method.max_nodes);
  }
  return std::make_unique<RadauStepper>(system, method);
}

}  // namespace decstep
