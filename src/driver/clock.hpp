// A time with the rounding errors of its sum carried along. Steps shorter than the spacing of doubles still
// add up, and n steps of 1/n end at 1.
#pragma once

namespace decstep {

struct Clock {
  double t = 0;
  double carry = 0;

  [[nodiscard]] double until(double time) const { return (time - t) - carry; }

  // Knuth's two-sum.
  [[nodiscard]] Clock after(double h) const {
    const double step = h + carry;
    const double sum = t + step;
    const double taken = sum - t;
    return {sum, (t - (sum - taken)) + (step - taken)};
  }
};

}  // namespace decstep
