// A problem M y' = f(t, y) from t = 0 whose solution is published.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "problems/runner.hpp"

namespace decstep::test_set {

using problems::State;

struct Checkpoint {
  double t;
  State y;
};

struct Case {
  std::string name;
  State initial;
  std::vector<Checkpoint> reference;  // The last is at the end time.
  double reference_rtol = 0;          // The reference cannot judge a tighter tolerance than this.
  double atol_scale = 1;              // The absolute tolerance is atol_scale * rtol + atol_offset.
  double atol_offset = 0;
  long max_steps = 100'000;                                      // From one checkpoint to the next.
  bool costly = false;                                           // A survey takes only a few runs of it.
  std::function<int(double t, const double* y, double* f)> rhs;  // Returns a flag, as SUNDIALS' callbacks do.
  // Into a dense matrix of zeros. Empty if the problem has only difference quotients.
  std::function<void(double t, const double* y, SUNMatrix jacobian)> jacobian;
  std::vector<State> mass;  // By rows. Empty for the identity.
  State initial_slope;      // With a mass matrix, for IDA.

  [[nodiscard]] double atol(double rtol) const { return atol_scale * rtol + atol_offset; }

  // The largest error at a checkpoint, in the weighted norm in which 1 is the tolerance.
  [[nodiscard]] double error_ratio(const std::vector<State>& states, double rtol) const {
    rtol = std::max(rtol, reference_rtol);
    double worst = 0;
    for (std::size_t k = 0; k < reference.size(); ++k) {
      const double ratio = problems::error_over_tolerance(states.at(k), reference[k].y, rtol, atol(rtol));
      if (!(ratio <= worst)) worst = ratio;
    }
    return worst;
  }
};

}  // namespace decstep::test_set
