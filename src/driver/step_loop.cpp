// Trying a step until it is accepted.
#include <algorithm>

#include "driver/consistency.hpp"
#include "driver/run.hpp"
#include "solver/mass_matrix.hpp"

namespace decstep {
namespace {

constexpr Callee kStepHook{"the step post-processing function", ARK_POSTPROCESS_STEP_FAIL, {}};
constexpr Callee kStableStep{"the stability function", ARK_ILL_INPUT, {}};
constexpr Setback kInaccurate{ARK_ERR_FAILURE, "the error test failed"};
constexpr Setback kOverflow{ARK_ERR_FAILURE, "the solution overflowed"};
constexpr Setback kInfeasible{ARK_CONSTR_FAIL, "the solution broke the constraints"};

// A step may be this much longer than asked, to reach the stop time in fewer.
constexpr double kStretch = 1.05;
// While the time does not move: enough for a transient, and an end to creeping towards a singularity.
constexpr int kMostStalledSteps = 10000;
constexpr int kMostStalledFailures = 100;

}  // namespace

void Run::take_step(const Goal& goal) {
  refresh_weights();
  const StepOptions& options = settings_.steps;
  if (options.fixed > 0) {
    progress.next_step = options.fixed;
  } else if (progress.next_step == 0) {
    progress.next_step = at_start_ && options.first != 0 ? std::abs(options.first) : estimate_step(goal);
  }
  // Otherwise the error test finds an inconsistent start, at no cost to a consistent one.
  if (at_start_ && (options.fixed > 0 || !stepper_->solver().is_direct())) correct_state(progress.next_step);
  const double longest = longest_step();
  for (Failures failures;;) {
    Clock end;
    const Step step = plan_step(goal, longest, failures.total(), end);
    ++system.counters.attempts;
    trajectory.next_step().h = step.h;
    const Attempt attempt = stepper_->attempt(step, trajectory.next_step(), trajectory.next_estimate());
    Ending ending{attempt.setback};
    if (!ending.setback) ending = attempt.error <= 1 ? form_next_state(step, failures) : Ending{kInaccurate};
    if (!ending.setback) {
      accept(step, attempt, end, longest);
      restarted_ = ending.changed;
      stale_.weights = !ending.weighed;
      return watch_progress(step);
    }
    reject(step, attempt, ending.setback, failures);
    recover(goal, failures.total());
  }
}

double Run::estimate_step(const Goal& goal) {
  const Clock& clock = trajectory.clock();
  const double room =
      std::min(goal.stop ? std::abs(clock.until(*goal.stop)) : kInfinity, settings_.steps.most);
  const double output = std::abs(clock.until(goal.output));
  const Outlook outlook{progress.direction, room, output > 0 ? output : std::min(room, 1.0)};
  return estimate_first_step(system, stepper_->error_model(), clock.t, trajectory.state(), outlook,
                             trajectory.next_state());
}

double Run::longest_step() {
  const StepOptions& options = settings_.steps;
  if (options.fixed > 0) return options.fixed;
  double stable = 0;
  if (options.stable_step != nullptr) {
    const double t = trajectory.clock().t;
    call_or_throw(kStableStep, t, [&] {
      return options.stable_step(trajectory.state().handle, t, &stable, options.stable_step_data);
    });
    if (std::isnan(stable)) throw Error(ARK_ILL_INPUT, "at t = %.16g, the stability function gave NaN", t);
  }
  stable = stable != 0 ? options.stable_fraction * std::abs(stable) : kInfinity;
  ++(stable < progress.next_step ? system.counters.stability_limited : system.counters.accuracy_limited);
  return std::max(std::min(stable, options.most), options.least);
}

Step Run::plan_step(const Goal& goal, double longest, int failures, Clock& end) const {
  const StepOptions& options = settings_.steps;
  const Clock& clock = trajectory.clock();
  const bool fixed = options.fixed > 0;
  double h = fixed ? options.fixed : std::min(std::max(progress.next_step, options.least), longest);
  bool stops = false;
  if (goal.stop) {
    const double room = std::abs(clock.until(*goal.stop));
    const double rounding =
        std::min(100 * kRoundoff * std::max(std::abs(clock.t), std::abs(*goal.stop)), 0.01 * h);
    const bool exact = fixed || (at_start_ && h == std::abs(options.first));
    stops = room <= h + rounding || (!exact && failures == 0 && room <= std::min(kStretch * h, longest));
    if (stops) {
      h = room;
    } else if (!exact && room < 1e6 * h) {
      // Equal steps up to the stop time share their factorisations, and leave no sliver.
      const double even = room / std::ceil(room / h - 1e-6);
      if (even >= options.least) h = std::min(even, longest);
    }
  }
  h *= progress.direction;
  end = stops ? Clock{*goal.stop, 0} : clock.after(h);
  if (!std::isfinite(end.t)) {
    throw Error(ARK_ILL_INPUT, "at t = %.16g, the next step would overflow the time", clock.t);
  }
  const Polynomial* last = trajectory.last_step();
  if (last != nullptr && !(last->h * progress.direction > 0)) last = nullptr;
  return {clock.t, clock.carry, h, end.t, fixed, trajectory.state(), last, restarted_, failures};
}

Run::Ending Run::form_next_state(const Step& step, const Failures& failures) {
  const Vector& state = trajectory.next_state();
  const Polynomial& next = trajectory.next_step();
  const Vector& work = system.scratch[0];
  space.add(step.y, 1, next.change(), state);
  Ending ending;
  if (!constraints.hold(state)) {
    // A component that should stay at zero can miss it by a rounding error at any step size.
    ending.changed = (step.fixed || failures.constraint > 0) && constraints.clip(state);
    if (!ending.changed) return {kInfeasible};
  }
  if (settings_.steps.hook != nullptr) {
    if (!decstep::is_finite(space, state, work)) return {kOverflow};
    if (apply_hook(step.end, state)) ending.changed = true;
  }
  if (ending.changed) {
    // Spread the change over the step, so that the polynomial joins the states at both ends.
    space.add(state, -1, step.y, work);
    space.add(work, -1, next.change(), work);
    space.combine({next.nodes->count, 1, &next.nodes->c[1], 1, &work, next.z.data(), next.z.data()});
  }
  // The next step needs these weights anyway, and their norm shows for free that the state is finite.
  stale_.weights = true;
  ending.weighed = weigher.try_update(state);
  if (ending.weighed || decstep::is_finite(space, state, work)) return ending;
  refresh_weights();
  return {kOverflow};
}

// True if the hook changed the state.
bool Run::apply_hook(double t, const Vector& state) {
  const Vector& moved = system.scratch[0];
  space.copy(state, moved);
  call_or_throw(kStepHook, t, [&] { return settings_.steps.hook(t, state.handle, system.user_data()); });
  space.add(state, -1, moved, moved);
  const double size = system.norm(moved);
  if (std::isfinite(size)) return size > 0;
  throw Error(ARK_POSTPROCESS_STEP_FAIL, "at t = %.16g, %s left a state that is not finite", t,
              kStepHook.name);
}

void Run::accept(const Step& step, const Attempt& attempt, const Clock& end, double longest) {
  const double h = std::abs(step.h);
  const double wanted = progress.next_step;
  const double proposed = stepper_->accept(step, attempt, {wanted, longest});
  // A step that a stop time cut far short says nothing against the one that was wanted.
  progress.next_step = step.fixed || (h < 0.25 * wanted && h < longest && proposed >= h)
                           ? std::max(wanted, proposed)
                           : proposed;
  trajectory.accept(end);
  if (system.counters.steps++ == 0) progress.first_step = step.h;
  progress.last_step = step.h;
  progress.last_sweeps = attempt.sweeps;
  progress.last_order = attempt.order;
  progress.estimate_scale = attempt.estimate_scale;
  progress.errors = {std::max(progress.errors.largest, attempt.error), progress.errors.sum + attempt.error,
                     progress.errors.integral + h * attempt.error, progress.errors.duration + h};
  at_start_ = step_is_inherited_ = false;
}

void Run::watch_progress(const Step& step) {
  if (std::abs(step.end - stall_time_) > 1000 * kRoundoff * std::abs(step.end)) {
    stall_time_ = step.end;
    stalled_steps_ = stalled_failures_ = 0;
    return;
  }
  if (step.end == step.start && progress.tiny_step_warnings++ < settings_.steps.max_tiny_step_warnings) {
    reporter_.warn("at t = %.16g, the step %g is too short to change the time that callbacks see", step.end,
                   step.h);
  }
  if (++stalled_steps_ > kMostStalledSteps) {
    stalled_steps_ = 0;
    throw Error(ARK_TOO_MUCH_WORK,
                "at t = %.16g, %d steps of about %g have not moved the time; the solution may be singular",
                step.end, kMostStalledSteps, step.h);
  }
}

void Run::reject(const Step& step, const Attempt& attempt, const Setback& setback, Failures& failures) {
  const StepOptions& options = settings_.steps;
  Counters& counters = system.counters;
  const double h = std::abs(step.h);
  bool exhausted = false;
  double shorter = 0;
  if (attempt.setback) {
    ++counters.solve_failures;
    exhausted = ++failures.solve >= options.max_solve_failures;
    shorter = stepper_->reject(step, attempt);
  } else if (setback.flag == ARK_CONSTR_FAIL) {
    ++counters.constraint_failures;
    exhausted = ++failures.constraint >= options.max_constraint_failures;
    shorter = h * constraints.feasible_fraction(step.y, trajectory.next_state());
  } else {
    ++counters.error_failures;
    exhausted = ++failures.error >= options.max_error_failures;
    shorter = attempt.error <= 1 ? h / 4 : stepper_->reject(step, attempt);
  }
  const char* reason = nullptr;
  if (exhausted) reason = "too many attempts have failed";
  if (++stalled_failures_ > kMostStalledFailures || !(shorter > 1e-300)) {
    reason = "shorter steps make no progress";
  }
  if (h <= options.least * (1 + 4 * kRoundoff) && shorter < h) reason = "the step is at its lower bound";
  if (step.fixed) reason = "a fixed step cannot shrink";
  if (reason != nullptr) {
    stalled_failures_ = 0;
    // The next call starts from a step size that suits the state, not from the wreck of this one.
    progress.next_step = 0;
    throw Error(setback.flag, "at t = %.16g with h = %g, %s, and %s", step.start, step.h, setback.cause,
                reason);
  }
  progress.next_step = shorter;
}

// An error that does not fall with the step may come from a state that is off the algebraic equations.
void Run::recover(const Goal& goal, int failures) {
  if (failures != (at_start_ ? 2 : 4)) return;
  if (step_is_inherited_) progress.next_step = std::min(progress.next_step, estimate_step(goal));
  const double output = std::abs(trajectory.clock().until(goal.output));
  correct_state(at_start_ ? std::min(progress.next_step, output) : std::abs(progress.last_step));
}

void Run::correct_state(double h) {
  if (system.mass() == nullptr || mass_is_regular_ || settings_.method.scheme != nullptr ||
      settings_.solver.linear.solver == nullptr || !system.has_implicit() || h == 0) {
    return;
  }
  const double t = trajectory.clock().t;
  const Vector& corrected = trajectory.next_state();
  const Correction correction =
      make_consistent(system, stepper_->solver(), t, trajectory.state(), h * progress.direction, corrected);
  if (at_start_ && correction.setback) {
    throw Error(correction.setback.flag, "at t = %.16g, the mass matrix is singular and %s", t,
                correction.setback.cause);
  }
  mass_is_regular_ = correction.regular && !system.mass()->varies();
  if (!correction.moved) return;
  trajectory.jump(t, corrected.handle, false);
  stale_.weights = restarted_ = true;
  refresh_weights();
  if (at_start_ && reporter_.is_news("consistency")) {
    reporter_.warn(
        "at t = %.16g, the initial values were inconsistent with the algebraic equations, and have been "
        "corrected with M y kept",
        t);
  }
}

}  // namespace decstep
