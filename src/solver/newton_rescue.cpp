// What Newton's method tries at a fixed step before it gives up.
#include <algorithm>

#include "solver/newton.hpp"

namespace decstep {
namespace {

constexpr int kDampedIterations = 30;
constexpr double kLeastDamping = 1.0 / 64;
constexpr int kFlowSteps = 400;
constexpr double kFirstFlowStep = 0.1;
constexpr double kLeastFlowStep = 1e-8;
constexpr int kRoamingIterations = 40;

}  // namespace

Setback Newton::rescue(Task& task) {
  if (!damp(task) || !follow_flow(task)) return {};
  for (const double leap : {1, -8, 8, -64, 64, -4096, 4096}) {
    if (!roam(task, leap)) return {};
  }
  return kNoConvergence;
}

// The update from the Jacobian at the present value, which is saved so that a trial can be taken back.
Setback Newton::fresh_update(Task& task, double shift) {
  if (const Setback setback = measure(task)) return setback;
  if (const Setback setback = linear_.prepare(task.equation->point(), &shift, 1, true)) return setback;
  system_.space.copy(task.equation->value, saved_[0]);
  double left = 0;
  return find_update(task, shift, left);
}

bool Newton::finishes(Task& task) {
  const Setback setback = iterate(task);
  return !(task.stalled ? judge_stall(task) : setback);
}

// Halves each update until the residual falls.
Setback Newton::damp(Task& task) {
  for (int iteration = 0; iteration < kDampedIterations; ++iteration) {
    if (const Setback setback = fresh_update(task, task.equation->shift)) return setback;
    const double residual = task.residual_norm;
    double fraction = 1;
    while (move(task, fraction) || task.residual_norm > (1 - 0.1 * fraction) * residual) {
      fraction /= 2;
      if (fraction < kLeastDamping) return kNoConvergence;
      system_.space.copy(saved_[0], task.equation->value);
    }
    if (fraction == 1 && finishes(task)) return {};
  }
  return kNoConvergence;
}

// Damping can end in a minimum of the residual that is no root. The flow M V′ = residual(V) does not stop
// there. One implicit Euler step along it is  V += θ (M − θ γ J)⁻¹ residual,  and θ = 1 is Newton's.
Setback Newton::follow_flow(Task& task) {
  NodeEquation& equation = *task.equation;
  const VectorSpace& space = system_.space;
  space.copy(equation.base, equation.value);
  equation.evaluated = false;
  double theta = kFirstFlowStep;
  for (int step = 0; step < kFlowSteps && theta >= kLeastFlowStep; ++step) {
    linear_.retire_shifts();
    if (fresh_update(task, theta * equation.shift)) {
      theta /= 4;
      continue;
    }
    // Past a growing mode's pole the step runs against the flow: ‖residual + update‖ < ‖residual − update‖.
    space.add(task.residual, 1, task.update, system_.scratch[0]);
    space.add(task.residual, -1, task.update, system_.scratch[1]);
    const bool onward = system_.norm(system_.scratch[0]) >= system_.norm(system_.scratch[1]);
    const double residual = task.residual_norm;
    const Setback setback = move(task, theta);
    if (setback || task.residual_norm > (onward ? 2 : 0.5) * residual) {
      space.copy(saved_[0], equation.value);
      equation.evaluated = false;
      theta /= 2;
    } else if (theta == 1 && finishes(task)) {
      return {};
    } else if (task.residual_norm < residual) {
      theta = std::min(2 * theta, 1.0);
    }
  }
  return kNoConvergence;
}

// The flow can circle, or creep past a place where two roots have only just vanished. The root is then far
// away, so leap along the first update, and take full ones from there whatever they do to the residual.
Setback Newton::roam(Task& task, double leap) {
  system_.space.copy(task.equation->base, task.equation->value);
  task.equation->evaluated = false;
  for (int iteration = 0; iteration < kRoamingIterations; ++iteration) {
    if (fresh_update(task, task.equation->shift)) break;
    const double residual = task.residual_norm;
    if (move(task, iteration == 0 ? leap : 1)) break;
    if ((task.residual_norm <= 0.1 * residual || system_.norm(task.update) <= task.tolerance) &&
        finishes(task))
      return {};
  }
  return kNoConvergence;
}

}  // namespace decstep
