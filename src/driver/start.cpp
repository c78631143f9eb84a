#include "driver/start.hpp"

#include <algorithm>

namespace decstep {
namespace {

constexpr double kStepWithoutScale = 1e-6;
// An output time this much nearer than the estimated step shows a scale that the derivatives at t do not.
constexpr double kOutputMargin = 1000;

// Time scales past 1e±150 put the squares in the norm of a slope out of range. Overwrites `work`.
double slope_norm(const System& system, const Vector& slope, const Vector& work) {
  const double size = system.residual_norm(slope);
  if (size > 1e-150 && size < 1e150) return size;
  const double factor = size < 1 ? 0x1p550 : 0x1p-550;
  system.space.scale(factor, slope, work);
  const double rescaled = system.residual_norm(work) / factor;
  return std::isfinite(rescaled) ? rescaled : size;
}

}  // namespace

double estimate_first_step(System& system, const Stepper::ErrorModel& model, double t, const Vector& y,
                           const Outlook& outlook, const Vector& work) {
  const Vector& slope = work;
  const Vectors& scratch = system.scratch;
  if (const Setback setback = system.full_rhs(t, y, slope, scratch[0])) {
    throw Error(ARK_FIRST_RHSFUNC_ERR, "at t = %.16g, %s in its first call, where no shorter step can help",
                t, setback.cause);
  }
  // M⁻¹ may not exist, so its scale stands in for it.
  const double inertia = system.weights.mass_scale;
  const double speed = slope_norm(system, slope, scratch[0]) / inertia;
  if (!std::isfinite(speed)) {
    throw Error(
        ARK_FIRST_RHSFUNC_ERR,
        "at t = %.16g, the right-hand side is not finite in its first call, or too large for the tolerances",
        t);
  }
  const double without_scale =
      std::min(std::max(kStepWithoutScale, 1e3 * kRoundoff * std::abs(t)), 0.1 * outlook.output);
  double lifetime = speed > 0 ? std::max(system.weights.state_size, 1.0) / speed : kInfinity;
  if (lifetime > kOutputMargin * kOutputMargin * outlook.output) lifetime = without_scale;

  // A short Euler step gives the second derivative.
  const double probe = std::min(0.01 * lifetime, 0.5 * outlook.room);
  system.space.add(y, outlook.direction * probe / inertia, slope, scratch[0]);
  if (system.full_rhs(t + outlook.direction * probe, scratch[0], scratch[1], scratch[2])) return probe;
  system.space.add(scratch[1], -1, slope, scratch[1]);
  const double speed_change = slope_norm(system, scratch[1], scratch[0]) / inertia;
  if (!std::isfinite(speed_change)) return probe;

  double h = system.weights.state_size > 100 ? lifetime : 1000 * lifetime;
  if (speed_change > 0) {
    // As if the solution were one mode, with rate λ and amplitude speed / λ; or
    // else a parabola within tolerance.
    const double rate = speed_change / speed / probe;
    const double as_mode = speed > 0 ? std::pow(model.constant * speed / rate, -1.0 / model.order) / rate : 0;
    h = std::min(h,
                 std::max(0.3 * std::min(as_mode, 3 / rate), std::sqrt(2 * probe) / std::sqrt(speed_change)));
  }
  return h > kOutputMargin * outlook.output ? 0.1 * outlook.output : h;
}

}  // namespace decstep
