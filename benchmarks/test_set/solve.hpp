// One run of a published problem, by any of four integrators with the same callbacks and dense solver.
#pragma once

#include "test_set/case.hpp"

namespace decstep::test_set {

enum class Code { kDeCStep, kArkStep, kCvode, kIda };

struct Run {
  int flag = 0;
  long steps = 0;
  long evaluations = 0;
  std::vector<State> states;  // At the checkpoints that it reached.

  [[nodiscard]] bool finished() const { return flag >= 0; }
};

const char* name_of(Code code);

// Sets the tolerances, the solver and the stop time, and leaves every other option at its default.
Run solve(const Case& problem, Code code, double rtol, bool analytic_jacobian);

}  // namespace decstep::test_set
