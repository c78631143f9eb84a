#include "stepper/radau_iteration.hpp"

#include <algorithm>

#include "backend/rough_math.hpp"
#include "solver/audit.hpp"

namespace decstep {
namespace {

constexpr Setback kDiverged{ARK_CONV_FAILURE, "the sweeps did not converge"};

constexpr int kFixedStepSweeps = 100;

constexpr double kLogErrorConstantPerNode = -4.6;  // Of Radau IIA, against that of extrapolation.
constexpr double kLeastAssumedRate = 0.2;          // Before the rate of this step is known.
constexpr double kHopelessGrowth = 3;
constexpr double kHopelessMiss = 10;
// An iterative solve need only stay ahead of the sweeps: a tenth of the update
// expected, or half of their goal.
constexpr double kKrylovLead = 0.1;
constexpr double kKrylovFloor = 0.5;

// A start that is further off than usual gets more, since a shorter step does not speed up the stiff modes.
int sweeps_worth_trying(const RadauScheme& scheme, double excess) {
  constexpr double kUsualBits = 13;
  constexpr double kSpareSweeps = 6;
  const double unusual = std::clamp(rough_log2(excess) - kUsualBits, 0.0, 50.0);
  return scheme.count + static_cast<int>(kSpareSweeps + unusual / -std::max(scheme.log_stiff_rate, -1.5));
}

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
  [[nodiscard]] double bounded_rate() const { return std::min(rate_, kStalledRate); }
  // The sum of all later updates, over this one.
  [[nodiscard]] double tail() const { return bounded_rate() / (1 - bounded_rate()); }

  // True if `excess` times the goal will not have been worked off within `most` sweeps. From five nodes on
  // the first sweeps can raise the error before it falls, so the rate counts only after `patience`.
  [[nodiscard]] bool is_hopeless(double excess, int patience, int most) const {
    if (count_ <= patience) return count_ == patience && rate_ > kHopelessGrowth;
    for (int sweep = count_; sweep < most && excess > kHopelessMiss; ++sweep) excess *= rate_;
    return count_ >= most || rate_ > kStalledRate || excess > kHopelessMiss;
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
  const double usual =
      system_.options.nonlinear.coefficient * std::min(1.0, 4 * task.allowance / (nodes * nodes));

  const double relative = task.step.fixed ? usual : std::max(change * (3e-4 + 8e-4 * change), 1e-9);
  return std::max(std::min(usual, relative), system_.weights.noise());
}

// At a fixed step the order is promised whatever the tolerance, so the sweeps aim at a tenth of the
// truncation error. That goes as h^(2M), the first update as h^(M+1) and the change as h.
double RadauIteration::aim_for_order(const SweepTask& task, double first_update) {
  const int nodes = task.scheme.count;
  const double log_ratio = task.change > 0 ? std::min(rough_log2(first_update / task.change), 0.0) : -30;
  return first_update * rough_exp2((nodes - 1) * (log_ratio / nodes + kLogErrorConstantPerNode) - 3.3);
}

// The weights come from the start of the step, so the noise is larger where
// the solution grows from near zero.
bool RadauIteration::is_round_off(double size, const SweepTask& task) const {
  const double change = system_.space.norm({task.z.data(), task.scheme.count, system_.weights.error});
  // Algebraic equations magnify round-off, and shorter steps do not help.
  const double factor = system_.mass() != nullptr ? 4096 : 64;
  return std::isfinite(change) && size <= factor * kRoundoff * (system_.weights.state_size + change);
}

Convergence RadauIteration::run(RadauSweep& sweeper, const SweepTask& task) {
  const Step& step = task.step;
  // After a failure the last rate is no guide, so it has to be measured.
  const int least = step.fixed || step.failures > 0 ? 2 : 1;
  int most = kFixedStepSweeps;
  const int patience = step.fixed ? task.scheme.order() + 2 : 2;
  Convergence result;
  result.goal = goal(task, task.change > 0 ? task.change : kInfinity);
  double aim = result.goal;  // Unlike the goal, this may be missed.
  Contraction contraction(std::max(memory_.rate, kLeastAssumedRate));
  double tolerance = std::max(step.fixed ? 0 : kKrylovLead * memory_.first_update, kKrylovFloor * aim);
  for (;;) {
    const Swept swept = sweeper.sweep(tolerance);
    const double size = swept.update + swept.unsolved;
    ++result.sweeps;
    result.setback = swept.setback || std::isfinite(size) ? swept.setback : kNotFinite;
    if (result.setback) return result;
    contraction.add(size);
    if (result.sweeps == 1) {
      result.first_update = memory_.first_update = size;
      if (task.change == 0) aim = result.goal = goal(task, size);
      if (step.fixed) aim = std::clamp(aim_for_order(task, size), system_.weights.noise() / 16, aim);
      if (!step.fixed) most = sweeps_worth_trying(task.scheme, size / aim);
    } else {
      result.rate = contraction.rate();
    }
    result.remaining = swept.update * contraction.tail() + swept.unsolved;

    const bool at_noise = size <= system_.weights.noise() / 4;
    const bool on_target = at_noise || (result.remaining <= aim && result.sweeps >= least);
    if (!on_target && !contraction.is_hopeless(result.remaining / result.goal, patience, most)) {
      tolerance = std::max(kKrylovLead * size * contraction.bounded_rate(), kKrylovFloor * aim);
      continue;
    }
    if (!on_target && result.remaining > result.goal && !is_round_off(size, task)) {
      result.setback = kDiverged;
    } else if (!sweeper.audit(swept, result.goal)) {
      result.setback = kWrongJacobian;
    } else if (!on_target || at_noise) {
      result.rate = 0;  // Round-off has no rate.
    }
    if (result.rate > 0) memory_.rate = result.setback ? 0.3 : result.rate;
    return result;
  }
}

}  // namespace decstep
