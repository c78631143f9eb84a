#include "stepper/radau_controller.hpp"

#include <algorithm>

#include "backend/simd.hpp"
#include "stepper/knob.hpp"
#include "stepper/rough_math.hpp"

namespace decstep {

int RadauController::useful_nodes(double relative_tolerance) {
  KNOB(U0, 3.5);
  KNOB(U1, 0.45);
  if (relative_tolerance <= 0) return kMaxRadauNodes;
  return static_cast<int>(std::clamp<double>(U0 - U1 * std::log10(relative_tolerance), 3, kMaxRadauNodes));
}

double RadauController::allowance(int nodes, double state_size) {
  KNOB(POWER, 0.5);
  KNOB(DENSE, 30);
  KNOB(ALLOW, 1);
  return std::min(ALLOW * rough_pow(std::max(state_size, 1.0), POWER * (nodes - 1) / (2 * nodes)), DENSE);
}

void RadauController::limit_nodes(int least, int most) {
  least_nodes_ = least;
  most_nodes_ = most;
  if (nodes_ != 0) nodes_ = std::clamp(nodes_, least, most);
}

void RadauController::start(double state_size) {
  KNOB(M0, 2);
  KNOB(M1, 0.38);
  if (nodes_ != 0) return;
  const double nodes = std::round(M0 + M1 * std::log10(std::max(state_size, 1e3)));
  nodes_ = static_cast<int>(std::clamp<double>(nodes, least_nodes_, most_nodes_));
}

double RadauController::sweep_cost(int nodes, const Costs& costs) const {
  const double combinations = 300 + 0.6 * nodes * nodes * std::max<double>(problem_.length, kLanes);
  return nodes * (costs.evaluation + costs.solve) + 2 * costs.pass + combinations;
}

Linearisation RadauController::linearise(double shift, const Costs& costs) {
  KNOB(DRIFT, 0.1);
  KNOB(JCHEAP, 1);
  KNOB(ALWAYS, 0.5);
  const double sweep = sweep_cost(nodes_, costs);
  const bool cheap = costs.setup + costs.jacobian < ALWAYS * sweep;
  // A shift that is a little off only slows the sweeps a little.
  const bool near = !cheap && costs.setup > sweep && std::abs(shift_ / shift - 1) <= DRIFT;
  bool refresh = stale_jacobian_;
  if (!problem_.linear && costs.setup > 0) {
    refresh = refresh || cheap ||
              (!near && !same_shift(shift, shift_) && costs.jacobian < JCHEAP * (costs.setup + sweep));
  }
  if (refresh || !near) shift_ = shift;
  stale_jacobian_ = false;
  return {shift_, refresh};
}

void RadauController::watch_jacobian(const RadauReport& report, double /*target*/, const Costs& costs) {
  KNOB(WASTE, 1);
  const Convergence& convergence = report.convergence;
  if (report.fresh_jacobian) wasted_ = fresh_rate_ = 0;
  if (convergence.rate == 0 || costs.setup == 0 || problem_.linear) return;
  if (fresh_rate_ == 0) fresh_rate_ = std::min(convergence.rate, 0.3);
  if (convergence.rate <= fresh_rate_) return;
  const double share = 1 - rough_log2(std::min(convergence.rate, 1.0)) / rough_log2(std::max(fresh_rate_, 0.03));
  const double waste = std::max(share, 0.0) * (convergence.sweeps - 1) * sweep_cost(nodes_, costs);
  wasted_ += waste;
  stale_jacobian_ = WASTE * (wasted_ + waste) > costs.jacobian + costs.setup || convergence.rate > 0.5;
}

// The ratio past which the sweeps would converge too slowly.
double RadauController::convergence_bound(const RadauReport& report) {
  KNOB(SLOW, 0.35);
  KNOB(RELAX, 1.05);
  KNOB(SLOWM, 1.2);
  KNOB(BACK, 1);
  const Convergence& convergence = report.convergence;
  ceiling_ *= RELAX;
  double bound = std::max(ceiling_ / report.h, 1.0);
  const double slow = std::max(SLOW, SLOWM * radau_scheme(nodes_).stiff_rate);
  if (convergence.sweeps > 2 && convergence.rate > 0)
    bound = std::min(bound, std::max(BACK, slow / convergence.rate));
  return bound;
}

RadauController::Option RadauController::weigh(int nodes, const RadauReport& report, double most,
                                               double target, const Costs& costs) const {
  KNOB(OVER, 1);
  KNOB(BIAS, 1);
  KNOB(RPOW, 1);
  const RadauScheme& now = radau_scheme(nodes_);
  const RadauScheme& scheme = radau_scheme(nodes);
  // The Taylor terms of the solution fall off geometrically, more or less.
  const double term = report.estimate / now.slope_error;
  double next_term = term;
  if (nodes < nodes_) next_term = report.leading;
  if (nodes > nodes_) next_term = term * std::min(term / report.leading, 1e3);
  const double error = next_term * scheme.slope_error / allowance(nodes, report.state_size);
  const double ratio = std::min(StepController::ideal_ratio(error, nodes + 1), most);
  const double first = report.convergence.first_update * (next_term * scheme.extrapolation_error) /
                       (term * now.extrapolation_error) * rough_pow(ratio, nodes + 1);
  const double rate =
      std::clamp(std::min(rate_ * rough_pow(ratio, RPOW),
                          std::max(rate_, now.stiff_rate) * scheme.stiff_rate / now.stiff_rate),
                 1e-3, 0.7);
  const double sweeps = std::max(1.0, rough_log2(target / std::max(first, 1e-10)) / rough_log2(rate)) + 0.5;
  const double work = (sweeps + OVER) * sweep_cost(nodes, costs) +
                      std::min(costs.setup + costs.jacobian, sweep_cost(nodes, costs));
  return {ratio, work / ratio * rough_pow(BIAS, nodes_ - nodes)};
}

double RadauController::after_acceptance(const RadauReport& report, double error, double target,
                                         const Costs& costs, const StepBounds& bounds) {
  KNOB(GROW, 5);
  KNOB(GROW1, 100);
  KNOB(WAIT, 2);
  KNOB(GAIN, 0.15);
  KNOB(MEMORY, 0.6);
  const Convergence& convergence = report.convergence;
  if (convergence.rate > 0) rate_ = convergence.rate;
  watch_jacobian(report, target, costs);
  const double h = report.h;
  const double growth = report.failures > 0 ? 1 : std::max(first_ ? GROW1 : GROW, bounds.wanted / h);
  const double most = std::min({growth, convergence_bound(report), bounds.longest / h});
  const double free_ratio = step_size_.after_acceptance(h, error, nodes_ + 1);
  double ratio = std::min(free_ratio, most);
  first_ = false;

  const double step_cost = (convergence.sweeps + 1) * sweep_cost(nodes_, costs);
  const double price = costs.setup / step_cost;
  if (least_nodes_ < most_nodes_ && ++steps_at_nodes_ >= WAIT && report.failures == 0 &&
      report.estimate > 0 && report.leading > 0 && ratio < GROW) {
    const Option stay = weigh(nodes_, report, most, target, costs);
    const Option fewer = nodes_ > least_nodes_ ? weigh(nodes_ - 1, report, most, target, costs) : stay;
    const Option more = nodes_ < most_nodes_ ? weigh(nodes_ + 1, report, most, target, costs) : stay;
    const double pull =
        (fewer.work < more.work ? -1 : 1) * (1 - std::min({fewer.work, more.work, stay.work}) / stay.work);
    preference_ = MEMORY * preference_ + pull;
    if (std::abs(preference_) > GAIN * (1 + std::min(price, 2.0)) && pull * preference_ > 0) {
      const Option& chosen = preference_ > 0 ? more : fewer;
      nodes_ += preference_ > 0 ? 1 : -1;
      steps_at_nodes_ = 0;
      preference_ = 0;
      return h * std::min(ratio * chosen.ratio / stay.ratio, most);
    }
  }
  return h * (stale_jacobian_ ? ratio : hold_.filter(ratio, price));
}

double RadauController::after_rejection(const RadauReport& report, double error) {
  return report.h * StepController::after_rejection(error, nodes_ + 1, report.failures);
}

double RadauController::after_setback(const RadauReport& report) {
  KNOB(CEIL, 0.7);
  const bool blame_jacobian = !report.fresh_jacobian && !problem_.linear && report.failures == 0;
  stale_jacobian_ = !problem_.linear || report.failures > 0 || !problem_.has_explicit;
  if (blame_jacobian) return report.h;
  if (problem_.has_explicit && !first_) ceiling_ = CEIL * report.h;
  return report.h * StepController::after_setback(report.failures);
}

}  // namespace decstep
