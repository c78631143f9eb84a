#include "solver/audit.hpp"

#include <algorithm>

namespace decstep {
namespace {

// In tolerances: the residuals that may add up unchecked, and the errors that an audit may find. Difference
// quotients are inexact, so a direct solver that has given no cause for suspicion is allowed more.
constexpr double kUnchecked = 10;
constexpr double kHiddenError = 0.3;
constexpr double kDoubtfulError = 10;
constexpr int kProbation = 10;  // Audits.
constexpr double kCoveredGrowth = 10;

constexpr int kProbePasses = 8;
constexpr double kProbeLeft = 0.05;
constexpr double kMostProbeGrowth = 1e3;
constexpr int kResidualPasses = 20;
constexpr int kMostStalls = 3;
constexpr double kUnseen = 0.1;  // A pass that changes less than this part of a vector does not see it.

}  // namespace

Audit::Audit(System& system, ShiftedSolver& solver)
    : system_(system), record_(system.audits), solver_(solver), own_(system.space.pool(), 1) {}

// Without M the error is at most the residual, wherever S damps.
bool Audit::is_due(double t, double residual) {
  if (residual == 0) return false;
  const std::pair now{system_.counters.attempts, system_.counters.jacobians};
  if (std::exchange(record_.attempt_and_jacobian, now) != now) record_.passed = 0;
  if (record_.probation > 0) return true;
  // An iterative solver that has passed on a small residual may still miss a part of a large one.
  const auto covers = [&](const AuditRecord::Pass& pass) {
    return pass.t == t && (solver_.is_direct() || residual <= kCoveredGrowth * pass.residual);
  };
  if (std::any_of(record_.passes.begin(), record_.passes.begin() + record_.passed, covers)) return false;
  record_.unchecked += residual / system_.weights.mass_scale;
  return system_.mass() != nullptr || record_.unchecked > kUnchecked;
}

bool Audit::passes(const Point& point, double shift, const Vector& residual, double applied, double goal) {
  matrix_ = {point, shift};
  const double size = system_.residual_norm(residual);
  record_.unchecked = 0;
  gain_ = system_.weights.mass_scale;
  if (!solver_.is_direct() || !sees_probe(residual)) {
    const double usual = solver_.is_direct() && record_.probation == 0 ? kDoubtfulError : kHiddenError;
    const double allowed = std::max({usual, goal, 100 * system_.weights.noise()});
    const double error = hidden_error(residual, applied, std::max(kHiddenError, goal));
    if (error > allowed) {
      solver_.tighten(error / goal);
      record_.probation = kProbation;
      return false;
    }
  }
  if (record_.probation > 0) --record_.probation;
  if (record_.passed < Vectors::kCapacity) record_.passes[record_.passed++] = {point.t, size};
  return true;
}

// v −= K A v removes every part of v that the solver sees.
bool Audit::sees_probe(const Vector& residual) {
  const Vector& v = own_[0];
  const Vector& product = system_.scratch[1];
  const Vector& x = system_.scratch[2];
  fill_probe(residual);
  double size = 1;
  for (int pass = 0; pass < kProbePasses; ++pass) {
    if (!multiply(v, size, product)) break;
    if (solver_.solve(matrix_.shift, 1, &product, &x, 0).setback) break;
    system_.space.add(v, -1, x, v);
    const double last = std::exchange(size, largest(v));
    if (size <= kProbeLeft) return true;
    if (!(size <= kMostProbeGrowth)) break;
    if (size > (1 - kUnseen) * last && largest(x) < kUnseen * last) {
      gain_ = std::min(gain_, system_.residual_norm(product) / system_.norm(v));
      record_.probation = kProbation;
      break;
    }
  }
  return false;
}

// Goes on with the iteration, r −= A K r, until the residual is too small to hide an error of `accuracy`.
// Returns the size of the updates beyond what was `applied`, or infinity if it stalls.
double Audit::hidden_error(const Vector& residual, double applied, double accuracy) {
  const VectorSpace& space = system_.space;
  const Vector& error = own_[0];
  const Vector& product = system_.scratch[1];
  const Vector& x = system_.scratch[2];
  double size = system_.residual_norm(residual);
  const double rounding = 1e-7 * size / system_.weights.mass_scale;  // Of the difference quotients.
  // It must fall however small it is: short steps have small residuals, whose errors add up.
  const double target = std::min(std::max(accuracy, 100 * system_.weights.noise()) * gain_, kUnseen * size);
  space.zero(1, &error);
  double tolerance = 0.2 * accuracy;
  double unapplied = 0;
  int stalls = 0;
  for (int pass = 0; pass < kResidualPasses && size > target; ++pass) {
    const Solved solved = solver_.solve(matrix_.shift, 1, &residual, &x, tolerance);
    if (solved.setback) break;
    tolerance = 0.3 * solved.residual;
    const double length = system_.norm(x);
    if (length > 0) {
      if (!multiply(x, length, product)) break;
      const double change = system_.residual_norm(product);
      if (!std::isfinite(change)) break;
      stalls = change < kUnseen * size ? stalls + 1 : 0;
      if (stalls == kMostStalls) return kInfinity;
      if (pass == 0) unapplied = std::max(length - applied, 0.0);
      if (pass > 0) space.add(error, 1, x, error);
      space.add(residual, -1, product, residual);
      size = system_.residual_norm(residual);
    } else if (solved.residual == 0) {
      return kInfinity;
    }
    tolerance *= std::min(target / size, 1.0);
  }
  return stalls > 0 ? kInfinity : unapplied + system_.norm(error) - rounding;
}

// One tolerance in each component, with the sign of its residual: however large the stiff residuals are, the
// others count as much. A component with no residual gets enough to show too, since a false coupling can
// leave its error in the residual of another.
void Audit::fill_probe(const Vector& residual) const {
  const Weights& weights = system_.weights;
  const Vector& v = own_[0];
  const Vector& work = system_.scratch[0];
  const double negligible = (system_.mass() != nullptr ? 1e-9 : 1e-2) * weights.mass_scale;
  N_VInv(weights.residual.handle, work.handle);
  N_VAbs(residual.handle, v.handle);
  system_.space.add(v, negligible, work, v);
  N_VDiv(residual.handle, v.handle, v.handle);
  N_VAddConst(v.handle, 4 * kProbeLeft, v.handle);
  N_VDiv(v.handle, weights.error.handle, v.handle);
}

// In tolerances. A mean would hide one component among many.
double Audit::largest(const Vector& v) const {
  N_Vector work = system_.scratch[0].handle;
  N_VInv(system_.weights.error.handle, work);
  N_VDiv(v.handle, work, work);
  return N_VMaxNorm(work);
}

// `size` is that of v.
bool Audit::multiply(const Vector& v, double size, const Vector& product) const {
  return !matrix_.multiply(system_, v, size, product, system_.scratch[0]);
}

}  // namespace decstep
