#include "solver/newton.hpp"

#include <algorithm>

#include "backend/threads.hpp"

namespace decstep {
namespace {

// Assumed after one iteration, when only the residual tells of the rate, and stiff modes may dominate that.
constexpr double kUnknownRate = 0.5;

}  // namespace

Newton::Newton(System& system, ShiftedSolver& linear, int most)
    : system_(system),
      linear_(linear),
      residuals_(system.space.pool(), most),
      updates_(system.space.pool(), most),
      saved_(system.space.pool(), 1),
      audit_(system, linear) {}

Setback Newton::solve(NodeEquation* equations, int count, const NodeGoal& goal) {
  const bool own_jacobians = system_.options.problem.linearity == Linearity::time_dependent;
  for (int first = 0; first < count;) {
    const int together = own_jacobians ? 1 : std::min({count - first, linear_.capacity(), updates_.size()});
    if (const Setback setback = solve_together(equations + first, together, goal)) return setback;
    first += together;
  }
  return {};
}

// Threads change nothing here but the time: every decision is taken between the parallel parts.
Setback Newton::solve_together(NodeEquation* equations, int count, const NodeGoal& goal) {
  std::array<Task, Vectors::kCapacity> tasks;
  const double tolerance = std::max(goal.tolerance, system_.weights.noise());
  for (int k = 0; k < count; ++k) tasks[k] = {equations + k, residuals_[k], updates_[k], tolerance, 0, {}};
  for (const bool refresh : {system_.options.problem.linearity == Linearity::time_dependent, true}) {
    iterate_all(tasks.data(), count, refresh);
    const auto solved = [](const Task& task) { return !task.setback; };
    count = static_cast<int>(std::remove_if(tasks.begin(), tasks.begin() + count, solved) - tasks.begin());
    if (count == 0) return {};
    system_.counters.nonlinear_failures += count;
  }
  if (!goal.last_resort) return tasks[0].setback;
  for (int k = 0; k < count; ++k) {
    if (rescue(tasks[k])) return tasks[k].setback;
  }
  return {};
}

void Newton::iterate_all(Task* tasks, int count, bool refresh) {
  // A mass matrix has one set of work vectors, and callbacks that need not be thread-safe.
  const int threads = system_.mass() == nullptr ? system_.options.problem.threads : 1;
  for_each_task(threads, count, [&](int k) { tasks[k].setback = measure(tasks[k]); });
  std::array<double, Vectors::kCapacity> shifts{};
  Setback setback;
  for (int k = 0; k < count; ++k) {
    shifts[k] = tasks[k].equation->shift;
    if (!setback) setback = tasks[k].setback;
  }
  if (!setback) setback = linear_.prepare(tasks[count / 2].equation->point(), shifts.data(), count, refresh);
  for_each_task(threads, count, [&](int k) { tasks[k].setback = setback ? setback : iterate(tasks[k]); });
  const long evaluations = system_.counters.implicit_evaluations;
  bool stale = false;
  for (int k = 0; k < count; ++k) {
    if (!tasks[k].setback) tasks[k].setback = audit(tasks[k]);
    if (!tasks[k].setback && shows_stale_jacobian(tasks[k])) stale = true;
  }
  // A Jacobian function has to follow a call of fi at its own point.
  // After an audit it waits for the next solve.
  const Task& last = tasks[count - 1];
  if (!stale || last.setback || last.iterations == 0 ||
      system_.counters.implicit_evaluations != evaluations) {
    return;
  }
  forget();
  linear_.expire();
  static_cast<void>(
      linear_.prepare(last.equation->point(), shifts.data(), count, true));  // The next solve tries again.
}

Setback Newton::measure(Task& task) {
  if (const Setback setback = node_residual(system_, *task.equation, task.residual, system_.scratch[0])) {
    return setback;
  }
  task.residual_norm = system_.residual_norm(task.residual);
  if (std::isfinite(task.residual_norm)) return {};
  task.equation->evaluated = false;
  return kNotFinite;
}

// An iterative solver must cut the residual even when it is within the
// tolerance, or the sweeps gain no order.
Setback Newton::find_update(Task& task, double shift, double& left) {
  const double scale = std::min(system_.weights.mass_scale, 1.0);
  const double tolerance = std::min(task.tolerance * 0.25, 0.01 * task.residual_norm / scale);
  const Solved solved = linear_.solve(shift, 1, &task.residual, &task.update, tolerance);
  system_.count(system_.counters.nonlinear_iterations);
  left = solved.residual;
  return solved.setback;
}

Setback Newton::move(Task& task, double fraction) {
  system_.space.add(task.equation->value, fraction, task.update, task.equation->value);
  task.equation->evaluated = false;
  return measure(task);
}

// Starts from a measured residual and a prepared solver. Never leaves the value worse than it found it.
Setback Newton::iterate(Task& task) {
  NodeEquation& equation = *task.equation;
  const bool linear = system_.options.problem.linearity != Linearity::nonlinear;
  const Costs costs = linear_.costs();
  // As many more iterations as a new Jacobian would cost.
  const double affordable =
      3 + (costs.jacobian + costs.setup) / (costs.evaluation + costs.pass + costs.solve);
  double last_size = 0;
  task.iterations = 0;
  for (int iteration = 0; iteration < system_.options.nonlinear.max_iterations; ++iteration) {
    const double last_residual = task.residual_norm;
    if (last_residual == 0) return {};
    if (iteration > 0 && linear_.is_matrix_free()) {
      if (const Setback setback = linear_.prepare(equation.point(), &equation.shift, 1, false)) {
        return setback;
      }
    }
    double left = 0;
    if (const Setback setback = find_update(task, equation.shift, left)) return setback;
    const double size = system_.norm(task.update);
    if (!std::isfinite(size)) return kNotFinite;
    const Setback setback = move(task, 1);

    task.iterations = iteration + 1;
    task.rate = iteration > 0 ? size / last_size : 0;

    // Without M the error is at most the residual, wherever S damps.
    if (!setback && system_.mass() == nullptr &&
        task.residual_norm <= task.tolerance * system_.weights.mass_scale) {
      return {};
    }
    double rate = setback ? kInfinity : task.residual_norm / last_residual;
    if (iteration > 0) rate = std::max(rate, size / last_size);
    const double assumed = linear || iteration > 0 ? rate : std::max(rate, kUnknownRate);
    if (assumed < kStalledRate && size * assumed / (1 - assumed) + left <= task.tolerance) return {};
    // Small updates that do not lower the residual: the audit tells round-off from a wrong Jacobian.
    if (!setback && rate >= kStalledRate && size + left <= task.tolerance) return {};

    if (rate >= 1) {
      system_.space.add(equation.value, -1, task.update, equation.value);
      equation.evaluated = false;
      return setback ? setback : kNoConvergence;
    }
    if (iteration > 0 && size * std::pow(rate, affordable) > task.tolerance) break;
    last_size = size;
  }
  return kNoConvergence;
}

bool Newton::shows_stale_jacobian(const Task& task) {
  // A rate near one comes from round-off, since this iteration has converged.
  if (task.iterations < 2 || task.rate > 0.5 || system_.options.problem.linearity != Linearity::nonlinear) {
    return false;
  }
  const Costs costs = linear_.costs();
  const double cost = (task.iterations - 1) * (costs.evaluation + costs.pass + costs.solve);
  return costs.setup > 0 &&
         staleness_.note(task.rate, cost, costs.jacobian + linear_.capacity() * costs.setup);
}

Setback Newton::audit(Task& task) {
  const NodeEquation& equation = *task.equation;
  const bool sound = !audit_.is_due(equation.t, task.residual_norm) ||
                     audit_.passes(equation.point(), equation.shift, task.residual, 0, task.tolerance);
  return sound ? Setback{} : kWrongJacobian;
}

}  // namespace decstep
