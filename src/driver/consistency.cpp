// Newton's method on the algebraic equations alone, without knowing which they are. With K = (M − εJ)⁻¹ and a
// short ε, the update K ε f solves them and moves the differential variables by O(ε). The filter I − K M
// takes that motion out again: it keeps the null space of M, and multiplies a mode of rate λ by about ελ.
#include "driver/consistency.hpp"

#include <algorithm>

#include "solver/mass_matrix.hpp"
#include "solver/mass_rank.hpp"

namespace decstep {
namespace {

constexpr Setback kNotIndexOne{
    ARK_ILL_INPUT,
    "the algebraic equations do not determine the algebraic variables; the index must be 1, and those "
    "equations must be in fi"};
constexpr Setback kNoRoot{
    ARK_ILL_INPUT, "no state nearby satisfies the algebraic equations; give consistent initial values"};

constexpr Setback kBlindSolver{
    ARK_ILL_INPUT,
    "the iterative linear solver cannot see errors in the algebraic equations; precondition it on the left, "
    "or use a direct solver"};

constexpr Correction kRegular{false, {}, true};

// On an exponential, Newton's method gains only one in the exponent each time.
constexpr int kIterations = 200;
constexpr int kHalvings = 40;
constexpr int kShifts = 8;
constexpr double kShiftRatio = 100;
constexpr int kFilterPasses = 12;
constexpr double kConverged = 0.01;  // In tolerances.

class Projection {
 public:
  Projection(System& system, ShiftedSolver& solver, double t, const Vector& y, double h)
      : system_(system),
        space_(system.space),
        solver_(solver),
        vectors_(system.space.pool(), 5),
        point_{t, y, vectors_[4]},
        longest_shift_(h / kShiftRatio),
        shift_(longest_shift_) {}

  Setback evaluate() {
    if (const Setback setback = system_.implicit_rhs(point_.t, point_.y, point_.implicit_rhs)) return setback;
    if (!system_.has_explicit()) {
      space_.copy(point_.implicit_rhs, rhs_);
    } else {
      if (const Setback setback = system_.explicit_rhs(point_.t, point_.y, rhs_)) return setback;
      space_.add(rhs_, 1, point_.implicit_rhs, rhs_);
    }
    return {};
  }

  [[nodiscard]] const Point& point() const { return point_; }

  // The next two tests are for an iterative solver that this has prepared, at an evaluated point.
  Setback prepare_short_step() { return solver_.prepare(point_, &test_shift_, 1, true); }

  bool finds_algebraic_direction() {
    return find_zero_rows(system_, point_.t, trial_) ||
           find_null_vector(system_, solver_, point_.t, test_shift_, trial_);
  }

  // The residual of an algebraic equation shrinks with the shift. A solver that stops on that residual takes
  // any state for a solution once the step is short.
  bool solver_sees_direction() {
    const double size = system_.norm(trial_);
    if (ShiftedDifference{point_, test_shift_}.multiply(system_, trial_, size, update_, saved_) ||
        solver_.solve(test_shift_, 1, &update_, &saved_, 0.1 * size).setback) {
      return false;
    }
    space_.add(saved_, -1, trial_, saved_);
    return system_.norm(saved_) <= 0.9 * size;
  }

  Setback converge() {
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      if (const Setback setback = choose_shift()) return iteration == 0 ? setback : kNoRoot;
      const double size = find_update(update_);
      if (!std::isfinite(size)) break;
      if (size <= std::max(kConverged, 16 * kRoundoff * system_.norm(point_.y))) {
        space_.add(point_.y, 1, update_, point_.y);
        return {};
      }
      // Below the tolerance, what stops the progress is the round-off in f.
      if (!advance(size)) return size <= 1 ? Setback{} : kNoRoot;
    }
    return kNoRoot;
  }

 private:
  // Round-off in M − εJ favours a long ε, and the filter needs one shorter than the fastest mode.
  Setback choose_shift() {
    if (std::abs(shift_ * kShiftRatio) < std::abs(longest_shift_)) shift_ *= kShiftRatio;
    const double start = shift_;
    const int attempts = solver_.is_direct() ? 2 * kShifts : 3;
    for (int attempt = 0; attempt < attempts; ++attempt) {
      solver_.retire_shifts();
      const Setback setback = solver_.prepare(point_, &shift_, 1, attempt == 0);
      if (setback && !setback.is(kSingularSystem)) return setback;
      if (!setback && filter_is_sharp()) return {};
      // A step that failures have cut short may be too short already, so longer ones come last.
      if (attempt + 1 == kShifts) shift_ = start;
      shift_ = attempt + 1 < kShifts ? shift_ / kShiftRatio : shift_ * kShiftRatio;
    }
    return kNotIndexOne;
  }

  // Above index 1 the filter keeps more than the null space of M, whatever ε.
  bool filter_is_sharp() {
    const Vector& product = system_.scratch[0];
    fill_irregularly(system_, trial_);
    const auto inertia = [&] {
      if (system_.mass()->multiply(point_.t, trial_, product)) return kInfinity;
      fill_irregularly(system_, update_);
      return space_.norm(product, update_);
    };
    const double before = inertia();
    for (int pass = 0; pass < 4; ++pass) {
      if (!std::isfinite(filter(trial_))) return false;
    }
    return inertia() <= 1e-8 * before;
  }

  // v −= K M v. Returns the size of the change.
  double filter(const Vector& v) {
    const Vector& product = system_.scratch[0];
    const Vector& change = system_.scratch[1];
    if (system_.mass()->multiply(point_.t, v, product) || solve(product, change).setback) return kInfinity;
    space_.add(v, -1, change, v);
    return system_.norm(change);
  }

  Solved solve(const Vector& b, const Vector& x) {
    return solver_.solve(shift_, 1, &b, &x, solver_.is_direct() ? 0 : 1e-12 * system_.residual_norm(b));
  }

  // Returns its size, which is not finite after a failure.
  double find_update(const Vector& update) {
    space_.scale(shift_, rhs_, system_.scratch[0]);
    if (solve(system_.scratch[0], update).setback) return kInfinity;
    for (int pass = 0; pass < kFilterPasses; ++pass) {
      const double change = filter(update);
      if (!std::isfinite(change)) return kInfinity;
      if (change <= 0.1 * kConverged) break;
    }
    return system_.norm(update);
  }

  // Halves the update until the next one, from the same matrix, is shorter.
  bool advance(double size) {
    space_.copy(point_.y, saved_);
    double fraction = 1;
    for (int halving = 0; halving < (size <= 1 ? 1 : kHalvings); ++halving, fraction /= 2) {
      space_.add(saved_, fraction, update_, point_.y);
      if (!evaluate() && find_update(trial_) <= (1 - 0.25 * fraction) * size) return true;
    }
    space_.copy(saved_, point_.y);
    return false;
  }

  System& system_;
  const VectorSpace& space_;
  ShiftedSolver& solver_;
  Vectors vectors_;
  Vector rhs_ = vectors_[0];
  Vector update_ = vectors_[1];
  Vector trial_ = vectors_[2];
  Vector saved_ = vectors_[3];
  Point point_;
  double longest_shift_;
  double test_shift_ = 1e-6 * longest_shift_;
  double shift_;
};

}  // namespace

Correction make_consistent(System& system, ShiftedSolver& solver, double t, const Vector& y, double h,
                           const Vector& corrected) {
  const bool direct = solver.is_direct();

  system.space.copy(y, corrected);
  Projection projection(system, solver, t, corrected, h);
  // Where f has no value, the step that follows says so.
  if (projection.evaluate() || !std::isfinite(system.norm(projection.point().implicit_rhs))) return {};
  if (direct) {
    if (!mass_is_singular(system, solver, projection.point(), h)) return kRegular;
  } else if (!projection.prepare_short_step()) {
    if (!projection.finds_algebraic_direction()) return kRegular;
    if (!projection.solver_sees_direction()) return {false, kBlindSolver};
  }
  const Setback setback = projection.converge();
  solver.retire_shifts();
  // Inexact solves can fail at a state that is consistent, so they leave the verdict to the error test.
  if (setback) return {false, direct ? setback : Setback{}};
  system.space.add(corrected, -1, y, system.scratch[0]);
  return {system.norm(system.scratch[0]) > 1, {}};
}

}  // namespace decstep
