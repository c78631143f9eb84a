#include "stepper/radau_iteration.hpp"

#include <algorithm>

#include "stepper/knob.hpp"

namespace decstep {
namespace {

constexpr Setback kDiverged{ARK_CONV_FAILURE, "the sweeps did not converge"};
constexpr double kSlowestRate = 0.9;
constexpr int kFixedStepSweeps = 100;
constexpr long kTrustedSteps = 10;

KNOB(kGoal, 1);
KNOB(kGoalOfAllowance, 4);
KNOB(kGoalOfChange, 3e-4);
KNOB(kGoalOfChange2, 0.0008);
KNOB(kSpareSweeps, 6);
KNOB(kLeastAssumedRate, 0.2);
KNOB(kKrylovLead, 0.1);
KNOB(kKrylovFloor, 0.5);
KNOB(kHopelessGrowth, 3);
KNOB(kHopelessMiss, 10);
KNOB(kSecond, 1);

// How the updates shrink from sweep to sweep.
class Contraction {
 public:
  explicit Contraction(double assumed) : rate_(assumed) {}

  void add(double size) {
    if (++count_ > 1) rate_ = count_ == 2 ? size / size_ : std::sqrt(rate_ * size / size_);
    size_ = size;
  }

  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] double bounded_rate() const {
    return std::min(count_ == 2 ? kSecond * rate_ : rate_, kSlowestRate);
  }
  // The sum of all later updates, over this one.
  [[nodiscard]] double tail() const { return bounded_rate() / (1 - bounded_rate()); }

  // True if `excess` times the goal will not have been worked off within `most` sweeps. From five nodes on
  // the first sweeps can raise the error before it falls, so the rate counts only after `patience`.
  [[nodiscard]] bool is_hopeless(double excess, int patience, int most) const {
    if (count_ <= patience) return count_ == patience && rate_ > kHopelessGrowth;
    for (int sweep = count_; sweep < most && excess > kHopelessMiss; ++sweep) excess *= rate_;
    return count_ >= most || rate_ > kSlowestRate || excess > kHopelessMiss;
  }

 private:
  double rate_;
  double size_ = 0;
  int count_ = 0;
};

}  // namespace

// The error estimate magnifies what the sweeps leave by about M², and shorter steps would not cure that. And
// a step that changes y by less than a tolerance must still get that change right: a concentration far below
// its absolute tolerance can otherwise turn negative and run away.
double RadauIteration::goal(const SweepTask& task, double change) const {
  const int nodes = task.scheme.count;
  const double usual = system_.options.nonlinear.coefficient *
                       std::min(kGoal, kGoalOfAllowance * task.allowance / (nodes * nodes));
  const double relative =
      task.step.fixed ? usual : std::max(change * (kGoalOfChange + kGoalOfChange2 * change), 1e-6);
  return std::max(std::min(usual, relative), system_.weights.noise());
}

// A Jacobian that is far too large makes the updates small while the residual stays.
bool RadauIteration::is_believable(RadauSweep& sweeper, const Swept& swept, double last_residual,
                                   const Step& step) {
  const long steps = system_.counters.steps;
  if (swept.residual == 0 || (system_.mass() == nullptr && swept.residual <= 1)) return true;
  if (swept.residual > 0.7 * last_residual) {
    if (!step.restarted && steps <= memory_.trusted_until) return true;
    if (!sweeper.audit()) return false;
  }
  memory_.trusted_until = steps + kTrustedSteps;
  return true;
}

// The weights come from the start of the step, so the noise is larger where the solution grows from near
// zero.
bool RadauIteration::is_round_off(double size, const SweepTask& task) const {
  const double change = system_.space.norm({task.z.data(), task.scheme.count, system_.weights.error});
  return std::isfinite(change) && size <= 64 * kRoundoff * (system_.weights.state_size + change);
}

Convergence RadauIteration::run(RadauSweep& sweeper, const SweepTask& task) {
  const Step& step = task.step;
  // Each sweep gains one order, and at a fixed step the order is promised whatever the tolerance. After a
  // failure the last rate is no guide, so it has to be measured.
  const int least = step.fixed ? task.scheme.order() + (task.change == 0 ? 1 : 0) : step.failures > 0 ? 2 : 1;
  const int most = step.fixed ? kFixedStepSweeps : task.scheme.count + static_cast<int>(kSpareSweeps);
  Convergence result;
  result.goal = goal(task, task.change > 0 ? task.change : kInfinity);
  Contraction contraction(std::max(memory_.rate, kLeastAssumedRate));
  // An iterative solve need only stay ahead of the sweeps.
  double tolerance =
      std::max(step.fixed ? 0 : kKrylovLead * memory_.first_update, kKrylovFloor * result.goal);
  for (double last_residual = 0;;) {
    const Swept swept = sweeper.sweep(tolerance);
    const double size = swept.update + swept.unsolved;
    ++result.sweeps;
    result.setback = swept.setback || std::isfinite(size) ? swept.setback : kNotFinite;
    if (result.setback) return result;
    contraction.add(size);
    if (result.sweeps == 1) {
      result.first_update = memory_.first_update = size;
      if (task.change == 0) result.goal = goal(task, size);
    } else {
      result.rate = contraction.rate();
    }
    result.remaining = swept.update * contraction.tail() + swept.unsolved;

    const bool at_noise = size <= system_.weights.noise() / 4;
    const bool settled = at_noise || (result.remaining <= result.goal && result.sweeps >= least);
    if (!settled &&
        !contraction.is_hopeless(result.remaining / result.goal, step.fixed ? least + 2 : 2, most)) {
      tolerance = step.fixed
                      ? 0.01 * size
                      : std::max(kKrylovLead * size * contraction.bounded_rate(), kKrylovFloor * result.goal);
      last_residual = swept.residual;
      continue;
    }
    if (!settled && !is_round_off(size, task)) {
      result.setback = kDiverged;
    } else if (!is_believable(sweeper, swept, last_residual, step)) {
      result.setback = kWrongJacobian;
    } else if (!settled || at_noise) {
      result.rate = 0;  // Round-off has no rate.
    }
    if (result.rate > 0) memory_.rate = result.setback ? 0.3 : result.rate;
    return result;
  }
}

}  // namespace decstep
