// Proposes step sizes from error estimates. Sizes are magnitudes, and an error of 1 is the tolerance.
#pragma once

#include <algorithm>
#include <cmath>
#include "stepper/knob.hpp"
#include "stepper/rough_math.hpp"

namespace decstep {

class StepController {
 public:
  // For an error that goes as h^order: the ratio to the next step that would just pass, with a margin.
  static double ideal_ratio(double error, int order) {
    KNOB(SAFETY, 0.8);
    return SAFETY * rough_pow(std::max(error, kLeastError), -1.0 / order);
  }

  // Also follows the trend in the error constant where that is rising (Gustafsson), which saves rejections.
  double after_acceptance(double h, double error, int order) {
    const double ratio = ideal_ratio(error, order);
    double trend = 1;
    if (order == last_order_) trend = std::min(1.0, h * ratio / last_ideal_);
    last_order_ = error > kTrustedError ? order : 0;
    last_ideal_ = h * ratio;
    return std::max(ratio * trend, kLeastRatio);
  }

  // Repeated failures mean that the error does not follow its order, as at a kink.
  static double after_rejection(double error, int order, int earlier_failures) {
    const double ratio = std::isfinite(error) ? ideal_ratio(error, order) : 0;
    return earlier_failures == 0 ? std::max(ratio, 0.1)
                                 : std::clamp(ratio, 0.01, earlier_failures == 1 ? 0.5 : 0.2);
  }

  static double after_setback(int earlier_failures) {
    return earlier_failures == 0 ? 0.5 : earlier_failures < 3 ? 0.25 : 0.1;
  }

  void forget() { last_order_ = 0; }

 private:
  static constexpr double kLeastError = 1e-20;
  static constexpr double kTrustedError = 0.01;  // A smaller error may be noise, whose trend means nothing.
  static constexpr double kLeastRatio = 0.2;

  double last_ideal_ = 0;
  int last_order_ = 0;
};

// Keeps the step size, and with it the factorisations, until a longer step would have paid for new ones.
class StepHold {
 public:
  // `price` is the cost of changing, in steps. Returns `ratio`, or 1.
  double filter(double ratio, double price) {
    KNOB(KEEP, 0.9);
    KNOB(HORIZON, 3);
    KNOB(CHEAP, 0.1);
    if (price > CHEAP && ratio >= KEEP) {
      const double saving = std::max(1 - 1 / ratio, 0.0);
      missed_ += saving;
      if (missed_ + HORIZON * saving * ratio < price || ratio < 1.1) return 1;
    }
    missed_ = 0;
    return ratio;
  }

 private:
  double missed_ = 0;  // Steps that longer ones would have saved since the last change.
};

}  // namespace decstep
