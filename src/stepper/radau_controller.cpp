#include "stepper/radau_controller.hpp"

#include <algorithm>

#include "backend/simd.hpp"

namespace decstep {
namespace {

// The optimum is flat: a moderate change in any one of these moves the work on a
// mixed set of problems by 2% or less.
constexpr double kDigitsPerBit = 0.301;
constexpr double kDrift = 0.2;        // Of the shift, over which a costly factorisation is kept.
constexpr double kBestRate = 0.35;    // About 1 / e.
constexpr double kStiffMargin = 1.2;  // Over the rate of the stiff modes, which no shorter step improves.
constexpr double kCeiling = 0.7;      // Of a step at which the sweeps diverged.
constexpr double kCeilingRise = 1.05;
constexpr double kMostGrowth = 5;
constexpr double kFirstGrowth = 100;   // The first step is only a guess.
constexpr double kStepOverhead = 1.5;  // In sweeps.
constexpr int kStepsPerWeighing = 2;
constexpr double kLeastSaving = 0.15;  // For which the number of nodes changes.
constexpr double kPreferenceMemory = 0.6;

}  // namespace

int RadauController::useful_nodes(double relative_tolerance) {
  if (relative_tolerance <= 0) return kMaxRadauNodes;
  const double digits = -kDigitsPerBit * rough_log2(relative_tolerance);
  return static_cast<int>(std::clamp<double>(3.5 + 0.45 * digits, 3, kMaxRadauNodes));
}

void RadauController::limit_nodes(int least, int most) {
  least_nodes_ = least;
  most_nodes_ = most;
  if (scheme_ != nullptr) scheme_ = &radau_scheme(std::clamp(nodes(), least, most));
}

// Half of what the two orders would allow, in the exponent.
// The cap keeps the error between the nodes, about a quarter of the estimate, within a few tolerances.
// It is lower with no implicit part, where nothing damps errors.
double RadauController::log_allowance(int count) const {
  return std::min(0.25 * log_size_ * (1 - 1.0 / count), problem_.has_implicit ? 4.0 : 2.0);
}

void RadauController::observe(double state_size, const Costs& costs) {
  costs_ = costs;
  log_size_ = rough_log2(std::max(state_size, 1.0));
  if (scheme_ == nullptr) {
    const double count = 2.5 + 0.38 * std::max(kDigitsPerBit * log_size_, 3.0);
    scheme_ = &radau_scheme(std::clamp(static_cast<int>(count), least_nodes_, most_nodes_));
  }
  allowance_ = rough_exp2(log_allowance(nodes()));
}

double RadauController::sweep_cost(int count) const {
  const double algebra = 200 + (0.35 * count + 1.5) * count * std::max<double>(problem_.length, kLanes);
  return count * (costs_.evaluation + costs_.solve) + 2 * costs_.pass + algebra;
}

Linearisation RadauController::linearise(double h) {
  const double shift = scheme_->shift * h;
  const double sweep = sweep_cost(nodes());
  // A shift that is a little off only slows the sweeps a little.
  const bool near = costs_.setup > sweep / 2 && std::abs(shift_ - shift) <= kDrift * std::abs(shift);
  bool refresh = std::exchange(stale_jacobian_, false);
  if (!problem_.linear && costs_.setup > 0) {
    const bool sets_up_anyway = !near && !same_shift(shift, shift_);
    refresh = refresh || costs_.setup + costs_.jacobian < sweep / 2 ||
              (sets_up_anyway && costs_.jacobian < costs_.setup + sweep);
  }
  if (refresh || !near) shift_ = shift;
  return {shift_, refresh};
}

void RadauController::watch_jacobian(const RadauReport& report) {
  const Convergence& convergence = report.convergence;
  if (report.fresh_jacobian) staleness_ = {};
  if (convergence.rate == 0 || costs_.setup == 0 || problem_.linear) return;
  stale_jacobian_ = staleness_.note(convergence.rate, (convergence.sweeps - 1) * sweep_cost(nodes()),
                                    costs_.jacobian + costs_.setup);
}

// Where the rate grows with h, as it does when the explicit part limits the step, the work per unit time is
// least at a rate near 1 / e. The ceiling remembers that limit while a mode is too small to show its rate.
double RadauController::convergence_bound(const RadauReport& report) {
  const Convergence& convergence = report.convergence;
  ceiling_ *= kCeilingRise;
  const double bound = std::max(ceiling_ / report.h, 1.0);
  if (convergence.sweeps <= 2 || convergence.rate == 0) return bound;
  const double best = std::max(kBestRate, kStiffMargin * scheme_->stiff_rate);
  return std::min(bound, std::max(best / convergence.rate, 1.0));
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
  const double rate = std::min({evidence.rate + ratio, stiff, -0.5});
  const double sweep = sweep_cost(count);
  const double work = (std::max(excess / -rate, 1.0) + kStepOverhead) * sweep +
                      std::min(costs_.setup + costs_.jacobian, sweep);
  return {ratio, work * rough_exp2(-ratio)};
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
  preference_ = kPreferenceMemory * preference_ + direction * saving;
  if (saving == 0 || direction * preference_ <= kLeastSaving * (1 + std::min(price, 2.0))) return 0;
  preference_ = 0;
  scheme_ = &radau_scheme(nodes() + direction);
  return rough_exp2(best.log_ratio - stay.log_ratio);
}

double RadauController::after_acceptance(const RadauReport& report, const StepBounds& bounds) {
  if (report.convergence.rate > 0) rate_ = report.convergence.rate;
  watch_jacobian(report);
  const double h = report.h;
  const double growth = std::exchange(first_step_, false) ? kFirstGrowth : kMostGrowth;
  const double most = std::min({report.failures > 0 ? 1.0 : std::max(growth, bounds.wanted / h),
                                convergence_bound(report), bounds.longest / h});
  const double ratio =
      std::min(step_size_.after_acceptance(h, report.norms.estimate / allowance_, nodes() + 1), most);
  const double price = costs_.setup / ((report.convergence.sweeps + 1) * sweep_cost(nodes()));

  // A step that is still growing at full speed says nothing of the order that it will need.
  const bool telling =
      report.failures == 0 && ratio < kMostGrowth && report.norms.estimate > 0 && report.norms.leading > 0;
  if (least_nodes_ < most_nodes_ && ++steps_unweighed_ >= kStepsPerWeighing && telling) {
    steps_unweighed_ = 0;
    if (const double factor = reconsider_nodes(report, most, price); factor > 0) {
      return h * std::min(ratio * factor, most);
    }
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
