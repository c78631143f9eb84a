// Runs the problems of examples/test_set in an Integration.
#pragma once

#include <cmath>
#include <memory>

#include "problems/matrices.hpp"
#include "support/integration.hpp"
#include "test_set/case.hpp"

namespace decstep::test {

// With the Jacobian and the mass matrix by rows, so that any kind of matrix can take them.
inline Ode ode_of(const test_set::Case& problem, bool analytic) {
  Ode ode{nullptr, problem.rhs, problem.initial};
  const std::size_t size = problem.initial.size();
  if (analytic) {
    const auto owner = std::make_shared<Integration>(Ode{nullptr, problem.rhs, problem.initial});
    ode.jacobian = [owner, size, fill = problem.jacobian](double t, In y, Out entries) {
      SUNMatZero(owner->matrix);
      fill(t, y, owner->matrix);
      const problems::DenseView j(owner->matrix);
      for (std::size_t k = 0; k < size * size; ++k) entries[k] = j(k / size, k % size);
    };
  }
  if (!problem.mass.empty()) {
    ode.mass = [size, mass = problem.mass](double, In, Out entries) {
      for (std::size_t k = 0; k < size * size; ++k) entries[k] = mass[k / size][k % size];
    };
  }
  return ode;
}

// The largest error at a checkpoint over the tolerance. Infinite if the run fails.
inline double error_ratio(Integration& run, const test_set::Case& problem, double rtol) {
  DeCStepSStolerances(run, rtol, problem.atol(rtol));
  std::vector<Values> states;
  for (const test_set::Checkpoint& checkpoint : problem.reference) {
    if (run.evolve(checkpoint.t) != ARK_SUCCESS) return HUGE_VAL;
    states.push_back(run.y());
  }
  return problem.error_ratio(states, rtol);
}

}  // namespace decstep::test
