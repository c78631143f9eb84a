#include "stepper/radau_iteration.hpp"

#include <algorithm>

#include "stepper/knob.hpp"
#include "stepper/rough_math.hpp"

namespace decstep {
namespace {

constexpr Setback kDiverged{ARK_CONV_FAILURE, "the sweeps did not converge"};
constexpr double kSlowestRate = 0.9;
constexpr int kFixedStepSweeps = 100;
constexpr long kTrustedSteps = 10;

}  // namespace

void RadauIteration::forget() {
  rate_ = 0.3;
  first_update_ = 0;
  trusted_until_ = -1;
}

// A Jacobian that is far too large makes the updates small while the residual stays.
bool RadauIteration::is_believable(RadauSweep& sweeper, const Swept& swept, double last_residual,
                                   const Step& step) {
  const long steps = system_.counters.steps;
  if (swept.residual == 0 || (system_.mass() == nullptr && swept.residual <= 1)) return true;
  if (swept.residual > 0.7 * last_residual) {
    if (!step.restarted && steps <= trusted_until_) return true;
    if (!sweeper.audit()) return false;
  }
  trusted_until_ = steps + kTrustedSteps;
  return true;
}

// The weights come from the start of the step, so the noise is larger where the solution grows from near
// zero.
bool RadauIteration::is_round_off(double size, const RadauScheme& scheme, const Vectors& z) const {
  const double change = system_.space.norm({z.data(), scheme.count, system_.weights.error});
  return std::isfinite(change) && size <= 64 * kRoundoff * (system_.weights.state_size + change);
}

Convergence RadauIteration::run(RadauSweep& sweeper, const Step& step, const RadauScheme& scheme,
                                const Vectors& z, double goal) {
  KNOB(GIVEUP, 10); KNOB(EXTRA, 6);
  KNOB(FLOOR, 0.2);
  KNOB(KRYLOV, 0.1);
  KNOB(KFLOOR, 0.5);
  KNOB(EARLY, 3);
  // Each sweep gains one order, and at a fixed step the order is promised whatever the tolerance.
  const int least = step.fixed ? scheme.order() + (step.last == nullptr ? 1 : 0) : 1;
  const int most = step.fixed ? kFixedStepSweeps : scheme.count + static_cast<int>(EXTRA);
  Convergence result;
  double rate = std::max(rate_, FLOOR);
  double expected = step.fixed ? 0 : first_update_;
  double last_size = 0;
  double last_residual = 0;
  for (int sweep = 1;; ++sweep) {
    // An iterative solve need only stay ahead of the sweeps.
    const double tolerance =
        step.fixed && sweep > 1 ? 0.01 * last_size : std::max(KRYLOV * expected, KFLOOR * goal);
    const Swept swept = sweeper.sweep(tolerance);
    const double size = swept.update + swept.unsolved;
    result.sweeps = sweep;
    result.setback = swept.setback || std::isfinite(size) ? swept.setback : kNotFinite;
    if (result.setback) return result;
    if (sweep == 1) {
      result.first_update = first_update_ = size;
    } else {
      result.rate = rate = sweep == 2 ? size / last_size : std::sqrt(rate * size / last_size);
    }
    const double bounded = std::min(rate, kSlowestRate);
    const double factor = bounded / (1 - bounded);
    result.remaining = swept.update * factor + swept.unsolved;

    // From five nodes on the first sweeps can raise the error before it falls.
    const bool hopeless =
        sweep >= most || (sweep == 2 && rate > EARLY && !step.fixed) ||
        (sweep > (step.fixed ? least + 2 : 2) &&
         (rate > kSlowestRate || result.remaining * rough_pow(bounded, most - sweep) > GIVEUP * goal));
    const bool at_noise = size <= system_.weights.noise() / 4;
    if (at_noise || (result.remaining <= goal && sweep >= least && (!step.fixed || rate <= 1 || hopeless)) ||
        (hopeless && is_round_off(size, scheme, z))) {
      if (!is_believable(sweeper, swept, last_residual, step)) result.setback = kWrongJacobian;
      if (result.remaining > goal || at_noise) result.rate = 0;
      if (result.rate > 0) rate_ = result.rate;
      return result;
    }
    if (hopeless) {
      rate_ = 0.3;
      result.setback = kDiverged;
      return result;
    }
    expected = size * bounded;
    last_size = size;
    last_residual = swept.residual;
  }
}

}  // namespace decstep
