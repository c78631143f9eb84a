// A step of the default method: predict, sweep, estimate the error.
#include <algorithm>

#include "stepper/defect.hpp"
#include "stepper/knob.hpp"
#include "stepper/radau_controller.hpp"

namespace decstep {
namespace {

constexpr int kFixedStepOrder = 5;
// A polynomial says little about a step this many times longer than its own.
constexpr double kLongestReach = 20;

class RadauStepper final : public Stepper {
 public:
  RadauStepper(System& system, const MethodOptions& method)
      : system_(system),
        order_(method.order),
        max_nodes_(method.max_nodes),
        by_nodes_(system.has_implicit() && system.options.nonlinear.solver != nullptr),
        solver_(make_shifted_solver(system, 1)),
        algebra_(make_radau_algebra(system)),
        sweeper_(make_sweeper()),
        iteration_(system),
        controller_(problem()) {}

  int plan(double relative_tolerance, bool fixed_step) override {
    most_nodes_ = std::min(max_nodes_, RadauController::useful_nodes(relative_tolerance));
    least_nodes_ = kMinRadauNodes;
    if (order_ > 0 || fixed_step) {
      least_nodes_ = most_nodes_ =
          std::min(max_nodes_, nodes_for_order(NodeKind::radau, order_ > 0 ? order_ : kFixedStepOrder));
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
    const RadauScheme& scheme = current_scheme();
    const double allowance = RadauController::allowance(scheme.count, system_.weights.state_size);
    return {scheme.slope_error / std::tgamma(scheme.count + 2) / allowance, scheme.count + 1};
  }

  ShiftedSolver& solver() override { return *solver_; }

  Attempt attempt(const Step& step, Polynomial& next, const Vector& estimate) override {
    const RadauScheme& scheme = current_scheme();
    next.nodes = scheme.nodes;
    const Linearisation how = controller_.linearise(scheme.shift * step.h, solver_->costs());
    report_ = {
        std::abs(step.h), {}, 0, 0, system_.weights.state_size, how.refresh || solver_->is_matrix_free(),
        step.failures};
    predict(step, next, step.failures < 2);
    converge(*sweeper_, step, scheme, next, how);
    if (report_.convergence.setback && step.fixed) try_harder(step, scheme, next);

    Attempt attempt{report_.convergence.setback, 0, report_.convergence.sweeps, scheme.order()};
    if (attempt.setback) return attempt;
    const double allowance = RadauController::allowance(scheme.count, report_.state_size);
    attempt.estimate_scale = 1 / allowance;
    if (follows_on(step)) {
      // The jump needs no evaluation and no solve. Left unfiltered, it also bounds the error between the nodes in
      // stiff modes, whose error at the nodes is far smaller.
      const auto [jump, leading] = algebra_->slope_jump(*step.last, next, estimate);
      report_.estimate = jump;
      report_.leading = leading;
    } else if (!step.fixed) {
      attempt.setback = measure_defect(step, scheme, next, 0.1 * allowance, estimate);
    } else {
      system_.space.zero(1, &estimate);
    }
    if (!attempt.setback && !std::isfinite(report_.estimate)) attempt.setback = kNotFinite;
    if (!step.fixed) attempt.error = report_.estimate / allowance;
    KNOB(TRACE, 0);
    if (TRACE)
      printf(
          "t %.5g h %.3g M %d sweeps %d rate %.2f first %.2g err %.2g lead %.2g fresh %d fails %d setups "
          "%ld\n",
          step.start, step.h, scheme.count, attempt.sweeps, report_.convergence.rate,
          report_.convergence.first_update, attempt.error, report_.leading, how.refresh, step.failures,
          system_.counters.linear.setups);
    return attempt;
  }

  double accept(const Step& step, const Attempt& attempt, const StepBounds& bounds) override {
    last_term_ = report_.estimate / radau_scheme(controller_.nodes()).slope_error;
    return controller_.after_acceptance(report_, attempt.error, target(radau_scheme(controller_.nodes())), solver_->costs(),
                                        step.fixed ? StepBounds{report_.h, report_.h} : bounds);
  }

  double reject(const Step& step, const Attempt& attempt) override {
    KNOB(TRACE, 0);
    if (TRACE && attempt.setback)
      printf("t %.5g h %.3g M %d sweeps %d rate %.2f first %.2g FAILED %s\n", step.start, step.h,
             controller_.nodes(), attempt.sweeps, report_.convergence.rate, report_.convergence.first_update,
             attempt.setback.cause);
    return attempt.setback ? controller_.after_setback(report_)
                           : controller_.after_rejection(report_, attempt.error);
  }

 private:
  std::unique_ptr<RadauSweep> make_sweeper() {
    KNOB(XP, 2);
    if (by_nodes_) return make_triangular_sweep(system_, *solver_);
    if (XP && !system_.has_implicit() && system_.mass() == nullptr) return make_explicit_sweep(system_);
    return make_batch_sweep(system_, *solver_, *algebra_);
  }

  double target(const RadauScheme& scheme) const {
    KNOB(KAPPA, 1); KNOB(NOISE, 8);
    const double allowance = RadauController::allowance(scheme.count, system_.weights.state_size);
    const double part = std::min(KAPPA, NOISE * allowance / (scheme.count * scheme.count));
    return std::max(part * system_.options.nonlinear.coefficient, system_.weights.noise());
  }
  double last_term_ = 0;
  bool experiment(const Step& step, Polynomial& next) const {
    KNOB(TRUNC, 0);
    if (!TRUNC) return false;
    const Nodes& old = *step.last->nodes; const int M = old.count; const double r = step.h / step.last->h;
    double best = last_term_ * old.error_shape(1 + r); int degree = M;
    for (int k = M; k >= 2; --k) {
      NodeValues w{}; double om = 1;
      for (int l = M - k; l <= M; ++l) { w[l] = 1; for (int j = M - k; j <= M; ++j) if (j != l) w[l] /= old.c[l] - old.c[j]; if (l > M - k) om *= 1 + r - old.c[l]; }
      system_.space.combine({1, M, &w[1], 0, step.last->z.data(), &system_.scratch[0]});
      const double t = TRUNC * om * system_.norm(system_.scratch[0]);
      if (t < best) best = t, degree = k - 1;
    }
    std::array<NodeValues, 8> w{};
    for (int m = 0; m < next.nodes->count; ++m) {
      const double x = 1 + r * next.nodes->c[m + 1];
      for (int l = M - degree; l <= M; ++l) { w[m][l] = 1; for (int j = M - degree; j <= M; ++j) if (j != l) w[m][l] *= (x - old.c[j]) / (old.c[l] - old.c[j]); }
      w[m][M] -= 1;
    }
    system_.space.combine({next.nodes->count, M, &w[0][1], 14, step.last->z.data(), next.z.data()});
    return true;
  }
  [[nodiscard]] RadauProblem problem() const {
    return {system_.space.length(), system_.options.problem.linearity == Linearity::constant,
            system_.has_explicit()};
  }

  const RadauScheme& current_scheme() {
    controller_.start(system_.weights.state_size);
    return radau_scheme(controller_.nodes());
  }

  static bool is_within_reach(const Step& step) {
    return step.last != nullptr && step.h / step.last->h <= kLongestReach;
  }

  // After two failures the last step's slope is suspect: the right-hand side may have jumped.
  static bool follows_on(const Step& step) {
    return !step.restarted && is_within_reach(step) && step.failures < 2;
  }

  void predict(const Step& step, Polynomial& next, bool extrapolate) const {
    const VectorSpace& space = system_.space;
    const Nodes& set = *next.nodes;
    if (extrapolate && is_within_reach(step)) {
      if (!experiment(step, next)) algebra_->extrapolate(*step.last, next);
    } else {
      space.zero(set.count, next.z.data());
    }
    if (by_nodes_ || system_.options.problem.stage_predictor == nullptr) return;
    for (int m = 0; m < set.count; ++m) {
      const Vector& state = system_.scratch[0];
      space.add(step.y, 1, next.z[m], state);
      system_.predict_stage(step.time(set.c[m + 1]), state);
      space.add(state, -1, step.y, next.z[m]);
    }
  }

  void converge(RadauSweep& sweeper, const Step& step, const RadauScheme& scheme, const Polynomial& next,
                const Linearisation& how) {
    sweeper.start(step, scheme, next.z, how);
    report_.convergence = iteration_.run(sweeper, step, scheme, next.z, target(scheme));
    if (report_.convergence.setback && !by_nodes_) ++system_.counters.nonlinear_failures;
  }

  // The step cannot shrink. Start again from the last state with its Jacobian, then solve node by node, where
  // Newton's method can damp.
  void try_harder(const Step& step, const RadauScheme& scheme, Polynomial& next) {
    const Linearisation how{scheme.shift * step.h, true};
    predict(step, next, false);
    converge(*sweeper_, step, scheme, next, how);
    if (!report_.convergence.setback || by_nodes_ || !system_.has_implicit()) return;
    if (system_.mass() != nullptr && system_.options.mass.time_dependent &&
        system_.options.mass.solver == nullptr)
      return;
    if (!last_resort_) last_resort_ = make_triangular_sweep(system_, *solver_);
    last_resort_->reserve(scheme.count);
    predict(step, next, false);
    converge(*last_resort_, step, scheme, next, how);
  }

  // The same estimate with no step before. The defect between two nodes sees stiff modes; the one at the
  // start sees whatever happens before the first node.
  Setback measure_defect(const Step& step, const RadauScheme& scheme, const Polynomial& next,
                         double tolerance, const Vector& estimate) {
    double shift = 0;
    if (const Setback setback = sweeper_->prepare_filter(shift)) return setback;
    const Vector& defect = system_.scratch[1];
    for (const auto& [x, scale] : {std::pair{scheme.probe, scheme.probe_scale}, std::pair{0.0, 1.0}}) {
      const Solved solved =
          filtered_defect(system_, *solver_, step, next, x, shift, tolerance / scale, defect);
      if (solved.setback) return solved.setback;
      const double size = scale * (system_.norm(defect) + solved.residual);
      if (!std::isfinite(size)) return kNotFinite;
      if (size < report_.estimate) continue;
      report_.estimate = size;
      system_.space.scale(scale, defect, estimate);
    }
    const Vector& leading = system_.scratch[0];
    system_.space.combine({1, scheme.count, &scheme.nodes->barycentric[1], 0, next.z.data(), &leading});
    report_.leading = system_.norm(leading);
    return {};
  }

  System& system_;
  int order_;
  int max_nodes_;
  bool by_nodes_;
  int least_nodes_ = kMinRadauNodes;
  int most_nodes_ = kMinRadauNodes;
  std::unique_ptr<ShiftedSolver> solver_;
  std::unique_ptr<RadauAlgebra> algebra_;
  std::unique_ptr<RadauSweep> sweeper_;
  std::unique_ptr<RadauSweep> last_resort_;
  RadauIteration iteration_;
  RadauController controller_;
  RadauReport report_;
};

}  // namespace

std::unique_ptr<Stepper> make_radau_stepper(System& system, const MethodOptions& method) {
  const int needed = nodes_for_order(NodeKind::radau, method.order);
  if (needed > kMaxRadauNodes) {
    throw Error(ARK_ILL_INPUT,
                "the scheme \"radau\" goes up to order %d, not %d; lower the order, or choose sDeC or bDeC",
                2 * kMaxRadauNodes - 1, method.order);
  }
  if (needed > method.max_nodes) {
    throw Error(ARK_ILL_INPUT, "order %d needs %d nodes, but DeCStepSetMaxNodes allows %d", method.order,
                needed, method.max_nodes);
  }
  return std::make_unique<RadauStepper>(system, method);
}

}  // namespace decstep
