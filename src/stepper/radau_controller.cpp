#include "stepper/radau_controller.hpp"

#include <algorithm>

#include "backend/simd.hpp"

namespace decstep {
namespace {

KNOB(kUseful0, 3.5);
KNOB(kUseful1, 0.45);
KNOB(kAllowancePower, 0.5);
KNOB(kLogAllowance0, 0);
KNOB(kLogMostAllowance, 4.9);
KNOB(kFirstNodes0, 2);
KNOB(kFirstNodes1, 0.38);
KNOB(kDrift, 0.2);
KNOB(kDriftPrice, 0.5);
KNOB(kCheapJacobian, 1);
KNOB(kCheapSetup, 0.5);
KNOB(kWaste, 1);
KNOB(kBestRate, 0.35);
KNOB(kStiffMargin, 1.2);
KNOB(kCeilingRise, 1.05);
KNOB(kCeiling, 0.7);
KNOB(kLeastBound, 1);
KNOB(kOverhead, 1.5);
KNOB(kBias, 1);
KNOB(kRatePower, 1);
KNOB(kRateNodes, 0);
KNOB(kMostGrowth, 5);
KNOB(kFirstGrowth, 100);
KNOB(kWait, 2);
KNOB(kGain, 0.15);
KNOB(kMemory, 0.6);
KNOB(kEval, 1);
KNOB(kFailGrowth, 1);

}  // namespace

int RadauController::useful_nodes(double relative_tolerance) {
  if (relative_tolerance <= 0) return kMaxRadauNodes;
  const double digits = -0.301 * rough_log2(relative_tolerance);
  return static_cast<int>(std::clamp<double>(kUseful0 + kUseful1 * digits, 3, kMaxRadauNodes));
}

void RadauController::limit_nodes(int least, int most) {
  least_nodes_ = least;
  most_nodes_ = most;
  if (scheme_ != nullptr) scheme_ = &radau_scheme(std::clamp(nodes(), least, most));
}

// The cap keeps the error between the nodes, about a quarter of the estimate, within a few tolerances.
double RadauController::log_allowance(int count) const {
  return std::min(kLogAllowance0 + kAllowancePower * log_size_ * (0.5 - 0.5 / count), kLogMostAllowance);
}

void RadauController::observe(double state_size, const Costs& costs) {
  costs_ = costs;
  log_size_ = rough_log2(std::max(state_size, 1.0));
  if (scheme_ == nullptr) {
    const double count = kFirstNodes0 + 0.5 + kFirstNodes1 * std::max(0.301 * log_size_, 3.0);
    scheme_ = &radau_scheme(std::clamp(static_cast<int>(count), least_nodes_, most_nodes_));
  }
  allowance_ = rough_exp2(log_allowance(nodes()));
}

double RadauController::sweep_cost(int count) const {
  const double algebra = 200 + (0.35 * count + 1.5) * count * std::max<double>(problem_.length, kLanes);
  return count * (kEval * costs_.evaluation + costs_.solve) + 2 * costs_.pass + algebra;
}

Linearisation RadauController::linearise(double h) {
  const double shift = scheme_->shift * h;
  const double sweep = sweep_cost(nodes());
  // A shift that is a little off only slows the sweeps a little.
  const bool near =
      costs_.setup > kDriftPrice * sweep && std::abs(shift_ - shift) <= kDrift * std::abs(shift);
  bool refresh = std::exchange(stale_jacobian_, false);
  if (!problem_.linear && costs_.setup > 0) {
    const bool sets_up_anyway = !near && !same_shift(shift, shift_);
    refresh = refresh || costs_.setup + costs_.jacobian < kCheapSetup * sweep ||
              (sets_up_anyway && costs_.jacobian < kCheapJacobian * (costs_.setup + sweep));
  }
  if (refresh || !near) shift_ = shift;
  return {shift_, refresh};
}

// A Jacobian is kept until the extra sweeps that it has caused would have paid for a new one.
void RadauController::watch_jacobian(const RadauReport& report) {
  const Convergence& convergence = report.convergence;
  if (report.fresh_jacobian) wasted_ = fresh_rate_ = 0;
  if (convergence.rate == 0 || costs_.setup == 0 || problem_.linear) return;
  if (fresh_rate_ == 0) fresh_rate_ = std::clamp(convergence.rate, 0.03, 0.3);
  if (convergence.rate <= fresh_rate_) return;
  const double share = 1 - rough_log2(std::min(convergence.rate, 1.0)) / rough_log2(fresh_rate_);
  const double waste = share * (convergence.sweeps - 1) * sweep_cost(nodes());
  wasted_ += waste;
  stale_jacobian_ = kWaste * (wasted_ + waste) > costs_.jacobian + costs_.setup || convergence.rate > 0.5;
}

// Where the rate grows with h, as it does when the explicit part limits the step, the work per unit time is
// least at a rate near 1 / e. The ceiling remembers that limit while a mode is too small to show its rate.
double RadauController::convergence_bound(const RadauReport& report) {
  const Convergence& convergence = report.convergence;
  ceiling_ *= kCeilingRise;
  const double bound = std::max(ceiling_ / report.h, 1.0);
  if (convergence.sweeps <= 2 || convergence.rate == 0) return bound;
  const double best = std::max(kBestRate, kStiffMargin * scheme_->stiff_rate);
  return std::min(bound, std::max(best / convergence.rate, kLeastBound));
}

RadauController::Option RadauController::weigh(int count, const Evidence& evidence) const {
  const RadauScheme& other = radau_scheme(count);
  const int more = count - nodes();
  // The Taylor terms of the solution fall off geometrically, more or less.
  const double term = evidence.term + more * (evidence.term - evidence.leading);
  const double error = term + other.log_slope_error - log_allowance(count);
  const double ratio = std::min(StepController::log_ideal_ratio(error, count + 1), evidence.most);
  const double excess = evidence.excess + (term - evidence.term) + (count + 1) * ratio +
                        (other.log_extrapolation_error - scheme_->log_extrapolation_error);
  // The rate grows with h until it meets that of the stiff modes.
  const double stiff =
      std::max(evidence.rate, scheme_->log_stiff_rate) + other.log_stiff_rate - scheme_->log_stiff_rate;
  const double rate = std::min({evidence.rate + kRatePower * ratio + kRateNodes * more, stiff, -0.5});
  const double sweep = sweep_cost(count);
  const double work =
      (std::max(excess / -rate, 1.0) + kOverhead) * sweep + std::min(costs_.setup + costs_.jacobian, sweep);
  return {ratio, work * rough_exp2(-ratio - more * (kBias - 1))};
}

double RadauController::reconsider_nodes(const RadauReport& report, double most, double price) {
  const Convergence& convergence = report.convergence;
  const Evidence evidence{
      rough_log2(report.norms.estimate) - scheme_->log_slope_error, rough_log2(report.norms.leading),
      rough_log2(convergence.first_update / convergence.goal), rough_log2(rate_), rough_log2(most)};
  const Option stay = weigh(nodes(), evidence);
  const Option fewer = nodes() > least_nodes_ ? weigh(nodes() - 1, evidence) : stay;
  const Option more = nodes() < most_nodes_ ? weigh(nodes() + 1, evidence) : stay;
  const int direction = more.work < fewer.work ? 1 : -1;
  const Option& best = direction > 0 ? more : fewer;
  const double saving = std::max(1 - best.work / stay.work, 0.0);
  preference_ = kMemory * preference_ + direction * saving;
  if (saving == 0 || direction * preference_ <= kGain * (1 + std::min(price, 2.0))) return 0;
  preference_ = 0;
  scheme_ = &radau_scheme(nodes() + direction);
  return rough_exp2(best.log_ratio - stay.log_ratio);
}

double RadauController::after_acceptance(const RadauReport& report, const StepBounds& bounds) {
  if (report.convergence.rate > 0) rate_ = report.convergence.rate;
  watch_jacobian(report);
  const double h = report.h;
  const double growth = std::exchange(first_step_, false) ? kFirstGrowth : kMostGrowth;
  const double most = std::min({report.failures > 0 ? kFailGrowth : std::max(growth, bounds.wanted / h),
                                convergence_bound(report), bounds.longest / h});
  const double ratio =
      std::min(step_size_.after_acceptance(h, report.norms.estimate / allowance_, nodes() + 1), most);
  const double price = costs_.setup / ((report.convergence.sweeps + 1) * sweep_cost(nodes()));

  // A step that is still growing at full speed says nothing of the order that it will need.
  const bool telling =
      report.failures == 0 && ratio < kMostGrowth && report.norms.estimate > 0 && report.norms.leading > 0;
  if (least_nodes_ < most_nodes_ && ++steps_unweighed_ >= kWait && telling) {
    steps_unweighed_ = 0;
    if (const double factor = reconsider_nodes(report, most, price); factor > 0)
      return h * std::min(ratio * factor, most);
  }
  return h * (stale_jacobian_ ? ratio : hold_.filter(ratio, price));
}

double RadauController::after_rejection(const RadauReport& report) const {
  return report.h *
         StepController::after_rejection(report.norms.estimate / allowance_, nodes() + 1, report.failures);
}

double RadauController::after_setback(const RadauReport& report) {
  // With a linear S, a first failure is most likely the explicit part's.
  stale_jacobian_ = !problem_.linear || report.failures > 0 || !problem_.has_explicit;
  if (!report.fresh_jacobian && !problem_.linear && report.failures == 0) return report.h;
  if (problem_.has_explicit && !first_step_) ceiling_ = kCeiling * report.h;
  return report.h * StepController::after_setback(report.failures);
}

}  // namespace decstep
