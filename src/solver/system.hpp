// The equations M y′ = N(t, y) + S(t, y), and the norms in which they are solved.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>

#include "backend/callback.hpp"
#include "backend/vector_space.hpp"
#include "solver/counters.hpp"
#include "solver/options.hpp"

namespace decstep {

class MassMatrix;
class UserNonlinearSolver;

// The start of what the public `void* mem` points to. A SUNNonlinearSolver hands that pointer back to us.
struct Handle {
  // No address, so that it differs from the first word of ARKODE's own handles.
  static constexpr std::uint64_t kMark = 0xDEC57E9DEC57E901;
  std::uint64_t mark = kMark;
  UserNonlinearSolver* nonlinear_solver = nullptr;
};

struct Weights {
  Vector error;
  Vector residual;        // The same vector, unless the user set residual tolerances.
  double state_size = 0;  // ‖y‖ in the error weights: about 1 / rtol.
  double mass_scale = 1;  // A typical ‖M v‖ in the residual weights over ‖v‖ in the error weights.

  // What round-off leaves of a change in y, in the error weights.
  [[nodiscard]] double noise() const { return 4 * kRoundoff * state_size; }
  // The size of a move for a difference quotient: one tolerance, as in ARKODE,
  // unless round-off would swamp it.
  [[nodiscard]] double increment() const { return std::max(1.0, 1e-8 * state_size); }
};

// A state with S evaluated there.
struct Point {
  double t = 0;
  Vector y;
  Vector implicit_rhs;
};

// The solve in progress, as users' own solvers may ask for it.
struct SolveView {
  Point point;
  double shift = 0;
  Vector predicted;
  Vector known;
};

// What the audits of solver/audit.hpp remember.
struct AuditRecord {
  double unchecked = 0;  // The sum of the residuals since the last one.
  int probation = 0;     // How many more are due, and strict, since the solver was blind.
  // Where the solver has passed with one Jacobian in one attempt.
  struct Pass {
    double t;
    double residual;
  };
  std::pair<long, long> attempt_and_jacobian{-1, -1};
  int passed = 0;
  std::array<Pass, Vectors::kCapacity> passes{};
};

// Adds a term to the explicit part: f += term(t).
using Forcing = std::function<void(double t, N_Vector f)>;

inline constexpr Callee kExplicitRhs{
    "the explicit right-hand side fe",
    ARK_RHSFUNC_FAIL,
    {ARK_REPTD_RHSFUNC_ERR, "the explicit right-hand side fe returned a recoverable failure"}};
inline constexpr Callee kImplicitRhs{
    "the implicit right-hand side fi",
    ARK_RHSFUNC_FAIL,
    {ARK_REPTD_RHSFUNC_ERR, "the implicit right-hand side fi returned a recoverable failure"}};
inline constexpr Setback kNotFinite{
    ARK_CONV_FAILURE, "a right-hand side, a solver or the solution itself gave a value that is not finite"};

class System {
 public:
  System(VectorSpace& space, const SolverOptions& options, Counters& counters, Handle& handle);
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  ~System();

  VectorSpace& space;
  const SolverOptions& options;
  Counters& counters;
  Handle& handle;
  Weights weights;
  SolveView view;
  AuditRecord audits;
  bool solving = false;  // A user's linear or nonlinear solver is at work on `view`.
  Forcing forcing;
  // For any function to use until it returns or calls another that does.
  Vectors scratch;

  [[nodiscard]] bool has_explicit() const { return options.problem.use_explicit || forcing; }
  [[nodiscard]] bool has_implicit() const { return options.problem.use_implicit; }
  [[nodiscard]] void* user_data() const { return options.problem.user_data; }

  // Null for the identity.
  [[nodiscard]] MassMatrix* mass() const { return mass_.get(); }
  void attach_mass();

  // For counters that tasks on several threads share.
  void count(long& counter, long amount = 1) const {
    if (options.problem.threads > 1) {
      __atomic_fetch_add(&counter, amount, __ATOMIC_RELAXED);
    } else {
      counter += amount;
    }
  }

  Setback implicit_rhs(double t, const Vector& y, const Vector& f) const {
    return implicit_rhs(options.problem.implicit_rhs, counters.implicit_evaluations, t, y.handle, f.handle);
  }
  // Through `function`, which is fi or stands in for it.
  Setback implicit_rhs(ARKRhsFn function, long& counter, double t, N_Vector y, N_Vector f) const {
    if (options.problem.threads > 1) {
      count(counter);
    } else {
      ++counter;
      last_call_ = {t, y};
    }
    return call(kImplicitRhs, t, [&] { return function(t, y, f, user_data()); });
  }

  // ARKODE promises that a Jacobian or set-up function follows a call of fi at its own point, and users
  // reuse what that call computed. Makes the call, into `work`, unless it was the last one.
  Setback revisit(const Point& point, const Vector& work) const;
  // Copies a point's state, so that revisit() knows the copy for the same.
  void copy_state(const Point& point, const Vector& copy) const;

  Setback explicit_rhs(double t, const Vector& y, const Vector& f) const {
    Setback setback;
    if (options.problem.use_explicit) {
      count(counters.explicit_evaluations);
      setback = call(kExplicitRhs, t,
                     [&] { return options.problem.explicit_rhs(t, y.handle, f.handle, user_data()); });
    } else {
      space.zero(1, &f);
    }
    if (forcing) forcing(t, f.handle);
    return setback;
  }

  // f = N + S. Overwrites `work`.
  Setback full_rhs(double t, const Vector& y, const Vector& f, const Vector& work) const;

  // The user's hooks, where set. Either may change y.
  void finish_stage(double t, const Vector& y) const;
  void predict_stage(double t, const Vector& y) const;

  [[nodiscard]] double norm(const Vector& change) const { return space.norm(change, weights.error); }
  [[nodiscard]] double residual_norm(const Vector& residual) const {
    return space.norm(residual, weights.residual);
  }

 private:
  std::unique_ptr<MassMatrix> mass_;
  mutable std::pair<double, N_Vector> last_call_{0, nullptr};  // Of fi, when one thread makes them all.
};

}  // namespace decstep
