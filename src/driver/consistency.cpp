#include "driver/consistency.hpp"

#include "solver/newton.hpp"

namespace decstep {

// An implicit Euler step of length ε lands on the algebraic equations, and one of −ε takes back the O(ε) that
// the differential variables moved.
bool make_consistent(System& system, ShiftedSolver& solver, double t, const Vector& y, double h,
                     const Vector& corrected) {
  constexpr int kRounds = 10;  // N is frozen within a round.
  const VectorSpace& space = system.space;
  const Vectors vectors(system.space.pool(), 4);
  const Vector& base = vectors[0];
  const Vector& before = vectors[1];
  const Vector known = system.has_explicit() ? vectors[2] : Vector{};
  Newton newton(system, solver, 1);
  space.copy(y, corrected);
  for (int round = 0; round < kRounds; ++round) {
    space.copy(corrected, before);
    for (const double shift : {1e-5 * h, -1e-5 * h}) {
      Setback setback = system.has_explicit() ? system.explicit_rhs(t, corrected, known) : Setback{};
      if (system.has_explicit()) space.scale(shift, known, known);
      space.copy(corrected, base);
      NodeEquation equation{t, shift, base, known, corrected, vectors[3]};
      solver.retire_shifts();
      if (!setback) setback = newton.solve(&equation, 1, {0.01, true});
      if (setback) {
        throw Error(ARK_ILL_INPUT,
                    "at t = %.16g, the mass matrix is singular and no state near the initial one satisfies "
                    "the algebraic equations (%s); give consistent initial values for a problem of index 1",
                    t, setback.cause);
      }
    }
    space.add(corrected, -1, before, before);
    if (system.norm(before) <= 1) return round > 0;
  }
  throw Error(ARK_ILL_INPUT,
              "at t = %.16g, the initial values are inconsistent and could not be corrected; move the "
              "algebraic equations into fi",
              t);
}

}  // namespace decstep
