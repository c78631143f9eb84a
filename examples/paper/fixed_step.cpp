#include "paper/fixed_step.hpp"

#include <decstep/decstep.h>

namespace decstep::paper {

FixedStepRun::FixedStepRun(Workspace& workspace, const Method& method, double step, double newton_tolerance)
    : state_(workspace.vector()),
      end_time_(workspace.problem().traits().end_time),
      owner_(nullptr, [](void* memory) { DeCStepFree(&memory); }) {
  const Traits& traits = workspace.problem().traits();
  const Callbacks callbacks = workspace.callbacks();
  workspace.load(traits.initial);
  owner_.reset(DeCStepCreate(callbacks.explicit_rhs, callbacks.implicit_rhs, 0, state_, workspace.context()));
  // The paper runs sDeC at orders that the library warns of.
  check(DeCStepSetWarnings(mem(), SUNFALSE), "creating the integrator");
  check(DeCStepSetUserData(mem(), &workspace), "setting the user data");
  check(DeCStepSetSchemeName(mem(), method.scheme.c_str()), "choosing the scheme");
  check(DeCStepSetOrder(mem(), method.order), "setting the order");
  check(DeCStepSetSweepTolerance(mem(), method.sweep_tolerance), "setting the sweep tolerance");
  check(DeCStepSetFixedStep(mem(), step), "setting the step");
  check(DeCStepSetStopTime(mem(), end_time_), "setting the stop time");
  check(DeCStepSetMaxNumSteps(mem(), Integrator::kMaxSteps), "limiting the steps");
  // At a fixed step the tolerances govern only the solves.
  check(DeCStepSStolerances(mem(), newton_tolerance, newton_tolerance), "setting the tolerances");
  check(DeCStepSetLinearSolver(mem(), workspace.solver(), workspace.matrix()), "attaching the solver");
  if (callbacks.jacobian != nullptr) {
    check(DeCStepSetJacFn(mem(), callbacks.jacobian), "setting the Jacobian");
  }
  if (traits.linear) check(DeCStepSetLinear(mem(), /*timedepend=*/0), "declaring the problem linear");
}

void FixedStepRun::evolve(int task) {
  check(DeCStepEvolve(mem(), end_time_, state_, &time_, task), "the integration");
}

int FixedStepRun::last_sweeps() const {
  int sweeps = 0;
  check(DeCStepGetLastNumSweeps(mem(), &sweeps), "reading a counter");
  return sweeps;
}

Counts FixedStepRun::counts() const {
  Counts counts;
  for (const int flag :
       {DeCStepGetNumSteps(mem(), &counts.steps), DeCStepGetNumSweeps(mem(), &counts.sweeps),
        DeCStepGetNumRhsEvals(mem(), &counts.explicit_evaluations, &counts.implicit_evaluations),
        DeCStepGetNumLinSolvSetups(mem(), &counts.setups), DeCStepGetNumLinSolves(mem(), &counts.solves),
        DeCStepGetNumLinIters(mem(), &counts.linear_iterations)}) {
    check(flag, "reading a counter");
  }
  return counts;
}

}  // namespace decstep::paper
