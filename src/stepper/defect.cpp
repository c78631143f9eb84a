#include "stepper/defect.hpp"

#include "solver/mass_matrix.hpp"

namespace decstep {

Solved filtered_defect(System& system, ShiftedSolver& solver, const Step& step, const Polynomial& polynomial,
                       double x, double shift, double tolerance, const Vector& out) {
  const VectorSpace& space = system.space;
  const Vectors& work = system.scratch;
  const double t = step.time(x);
  polynomial.value(space, x, step.y, false, work[0]);
  system.finish_stage(t, work[0]);
  if (const Setback setback = system.full_rhs(t, work[0], work[1], work[2])) return {setback};

  MassMatrix* mass = system.mass();
  polynomial.derivative(space, x, 1, mass != nullptr ? work[0] : work[2]);
  if (mass != nullptr) {
    if (const Setback setback = mass->multiply(t, work[0], work[2])) return {setback};
  }
  const std::array<double, 2> weights{shift, -shift};
  space.combine({1, 2, weights.data(), 0, &work[1], work.data()});
  const Solved solved = solver.solve(shift, 1, work.data(), &out, tolerance);
  if (solved.setback || system.options.problem.stage_hook == nullptr) return solved;

  // What the hook dictates, such as a boundary value, need not obey f and has no error. So keep only the part
  // that survives it:  out = hook(p + out) − hook(p).
  polynomial.value(space, x, step.y, false, work[0]);
  space.add(out, 1, work[0], out);
  system.finish_stage(t, out);
  system.finish_stage(t, work[0]);
  space.add(out, -1, work[0], out);
  return solved;
}

}  // namespace decstep
