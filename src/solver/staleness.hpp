// A Jacobian is kept until the extra iterations that it has caused would have paid for a new one.
#pragma once

#include <algorithm>

#include "backend/rough_math.hpp"

namespace decstep {

class Staleness {
 public:
  // After an iteration that contracted at `rate`, and spent `cost` after its first update. True if the next
  // one like it would take the waste past the `price` of a new Jacobian and its factors.
  bool note(double rate, double cost, double price) {
    if (fresh_rate_ == 0) fresh_rate_ = std::clamp(rate, 0.03, 0.3);
    if (rate <= fresh_rate_) return false;
    const double waste = cost * (1 - rough_log2(std::min(rate, 1.0)) / rough_log2(fresh_rate_));
    wasted_ += waste;
    return wasted_ + waste > price || rate > 0.5;
  }

 private:
  double fresh_rate_ = 0;
  double wasted_ = 0;
};

}  // namespace decstep
