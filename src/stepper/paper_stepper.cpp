// A step of sDeC, bDeC or one of their u and du variants, with the p-adaptivity of the paper's section 3.1.
#include <algorithm>
#include <vector>

#include "stepper/defect.hpp"
#include "stepper/node_sweep.hpp"
#include "stepper/step_controller.hpp"

namespace decstep {
namespace {

constexpr double kMostGrowth = 5;
// Between the nodes the polynomial has about half the order of the step's end, and may err this much more.
constexpr double kInterpolationAllowance = 2;

// The sweeps at one number of nodes.
struct Stage {
  explicit Stage(const SweepMatrices& sweep) : matrices(sweep) {
    // Just past a middle node ω and ω′ have one sign, so stiff and slow modes add up in the defect.
    const Nodes& set = *sweep.nodes;
    const int middle = set.count / 2;
    probe = set.c[middle] + 0.25 * (set.c[middle + 1] - set.c[middle]);
    for (int m = 1; m <= set.count; ++m) {
      peak = std::max(peak, std::abs(set.error_shape((set.c[m - 1] + set.c[m]) / 2)));
    }
    const double slow = last_shift() * std::abs(set.error_shape(probe, 1));
    probe_scale = peak / std::min(slow, std::abs(set.error_shape(probe)));
  }

  [[nodiscard]] double last_shift() const {
    return matrices.implicit_part(matrices.nodes->count, matrices.nodes->count);
  }

  SweepMatrices matrices;
  double peak = 0;         // Of |ω|.
  double probe = 0;        // Where to take the defect …
  double probe_scale = 0;  // … and what turns it into the largest error between the nodes.
};

std::vector<Stage> stages_of(const MethodOptions& method) {
  const int last = nodes_for_order(method.nodes, paper_order(method));
  std::vector<Stage> stages;
  for (int count = method.scheme->nodes_in_sweep(1, last); count <= last; ++count) {
    stages.emplace_back(method.scheme->sweep(nodes(method.nodes, count)));
  }
  return stages;
}

int distinct_shifts(const std::vector<Stage>& stages) {
  std::vector<double> shifts;
  for (const Stage& stage : stages) {
    for (int m = 1; m <= stage.matrices.nodes->count; ++m) {
      shifts.push_back(stage.matrices.implicit_part(m, m));
    }
  }
  std::sort(shifts.begin(), shifts.end());
  return static_cast<int>(std::unique(shifts.begin(), shifts.end(), same_shift) - shifts.begin());
}

class PaperStepper final : public Stepper {
 public:
  PaperStepper(System& system, const MethodOptions& method)
      : system_(system),
        growth_(method.scheme->growth),
        most_sweeps_(paper_order(method)),
        sweep_tolerance_(method.sweep_tolerance),
        stages_(stages_of(method)),
        solver_(make_shifted_solver(system, distinct_shifts(stages_))),
        sweep_(system, *solver_, most_nodes(),
               stages_.back().matrices.has_independent_nodes() ? most_nodes() : 1),
        vectors_(system.space.pool(), sweep_tolerance_ > 0 ? 2 : 1) {
    if (sweep_tolerance_ > 0) N_VConst(1, level().handle);
  }

  int plan(double /*relative_tolerance*/, bool /*fixed_step*/) override { return most_nodes(); }

  void forget() override {
    solver_->forget();
    sweep_.forget_solves();
    controller_ = {};
    hold_ = {};
  }

  [[nodiscard]] ErrorModel error_model() override { return {0.1, error_order(most_sweeps_, stages_.back())}; }
  ShiftedSolver& solver() override { return *solver_; }

  Attempt attempt(const Step& step, Polynomial& next, const Vector& estimate) override {
    if (!same_shift(step.h, last_h_)) solver_->retire_shifts();
    last_h_ = step.h;
    if (step.restarted || step.failures > 0) sweep_.forget_start();
    Attempt attempt;
    attempt.setback = run_sweeps(step, attempt.sweeps);
    if (attempt.setback) return attempt;
    attempt.order = attempt.sweeps;

    next.nodes = stage_->matrices.nodes;
    for (int m = 1; m <= sweep_.count(); ++m) system_.space.add(sweep_.value(m), -1, step.y, next.z[m - 1]);
    if (step.fixed) {
      system_.space.copy(last_change(), estimate);
      if (!std::isfinite(system_.space.norm({next.z.data(), sweep_.count(), system_.weights.error}))) {
        attempt.setback = kNotFinite;
      }
    } else {
      estimate_error(step, next, estimate, attempt);
    }
    return attempt;
  }

  double accept(const Step& step, const Attempt& attempt, const StepBounds& bounds) override {
    sweep_.carry_over();
    const double h = std::abs(step.h);
    if (step.fixed) return h;
    const double most = step.failures > 0 ? 1 : std::max(kMostGrowth, bounds.wanted / h);
    const double ratio =
        std::min(controller_.after_acceptance(h, attempt.error, error_order(attempt.sweeps, *stage_)), most);
    const Costs costs = solver_->costs();
    const double step_cost = attempt.sweeps * sweep_.count() * (costs.evaluation + costs.pass + costs.solve);
    return h * hold_.filter(ratio, solver_->capacity() * costs.setup / step_cost);
  }

  double reject(const Step& step, const Attempt& attempt) override {
    return std::abs(step.h) * (attempt.setback
                                   ? StepController::after_setback(step.failures)
                                   : StepController::after_rejection(
                                         attempt.error, error_order(attempt.sweeps, *stage_), step.failures));
  }

 private:
  [[nodiscard]] int most_nodes() const { return stages_.back().matrices.nodes->count; }
  [[nodiscard]] const Vector& last_change() const { return vectors_[0]; }
  // Equal weights, which keep the squares in a norm of the state within range.
  [[nodiscard]] const Vector& level() const { return vectors_[1]; }
  static int error_order(int sweeps, const Stage& stage) {
    return std::clamp(sweeps, 2, stage.matrices.nodes->count + 1);
  }

  Setback run_sweeps(const Step& step, int& sweeps) {
    const VectorSpace& space = system_.space;
    stage_ = stages_.data();
    sweep_.start(step, *stage_->matrices.nodes);
    for (int m = 1; m <= sweep_.count(); ++m) space.copy(step.y, sweep_.value(m));
    // The paper starts from S(tₘ, uₙ). Where a stiff S depends on time, that leaves an error of first order,
    // and error control would shrink the steps to nothing. S(tₙ, uₙ) leaves none.
    if (const Setback setback = step.fixed ? Setback{} : sweep_.freeze_implicit()) return setback;
    for (sweeps = 1;; ++sweeps) {
      if (sweeps > 1 && stage_ != &stages_.back()) {
        ++stage_;
        if (const Setback setback = sweep_.add_node(*stage_->matrices.nodes, growth_)) return setback;
      }
      const Vector& end = sweep_.value(sweep_.count());
      const bool may_end = sweep_tolerance_ > 0 || sweeps == most_sweeps_;
      if (may_end) space.copy(end, last_change());
      if (const Setback setback = sweep_.sweep(stage_->matrices, system_.options.nonlinear.coefficient)) {
        return setback;
      }
      if (may_end) space.add(end, -1, last_change(), last_change());
      if (sweeps == most_sweeps_ || (may_end && has_settled(end))) return {};
    }
  }

  // ‖u⁽ᵖ⁾ − u⁽ᵖ⁻¹⁾‖₂ ≤ ε ‖u⁽ᵖ⁾‖₂ at the last node.
  [[nodiscard]] bool has_settled(const Vector& end) const {
    const auto measure = [&] {
      return system_.space.norms({&last_change(), 1, level()}, {&end, 1, level()});
    };
    std::array<double, 2> sizes = measure();
    if (!(sizes[1] > 1e-100 && sizes[1] < 1e100)) {
      const double largest = N_VMaxNorm(end.handle);
      N_VConst(std::isnormal(largest) ? 1 / largest : 1, level().handle);
      sizes = measure();
    }
    return sizes[0] <= sweep_tolerance_ * sizes[1];
  }

  // The last sweep's change shows only what the sweeps have left undone: for y′ = f(t) it is zero at any step
  // size. The defect between the nodes shows the rest.
  void estimate_error(const Step& step, const Polynomial& next, const Vector& estimate, Attempt& attempt) {
    const double scale = stage_->probe_scale / kInterpolationAllowance;
    const double shift = step.h * stage_->last_shift();
    attempt.setback = sweep_.prepare_at_end(*solver_, shift);
    if (attempt.setback) return;
    const Solved solved =
        filtered_defect(system_, *solver_, step, next, stage_->probe, shift, 0.1 / scale, estimate);
    attempt.setback = solved.setback;
    if (attempt.setback) return;
    const Vector& weights = system_.weights.error;
    const auto [defect, change] = system_.space.norms({&estimate, 1, weights}, {&last_change(), 1, weights});
    attempt.error = scale * (defect + solved.residual);
    if (!std::isfinite(attempt.error + change)) {
      attempt.setback = kNotFinite;
    } else if (attempt.sweeps > 1 && change > attempt.error) {
      attempt.error = change;
      system_.space.copy(last_change(), estimate);
    } else {
      attempt.estimate_scale = scale;
    }
  }

  System& system_;
  Growth growth_;
  int most_sweeps_;
  double sweep_tolerance_;
  std::vector<Stage> stages_;
  std::unique_ptr<ShiftedSolver> solver_;
  NodeSweep sweep_;
  Vectors vectors_;
  const Stage* stage_ = nullptr;
  StepController controller_;
  StepHold hold_;
  double last_h_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_paper_stepper(System& system, const MethodOptions& method) {
  return std::make_unique<PaperStepper>(system, method);
}

}  // namespace decstep
