#include "solver/mass_rank.hpp"

#include "solver/mass_matrix.hpp"

namespace decstep {
namespace {

// Losing this much of v takes a condition number of about 10¹², however the rows are scaled.
constexpr double kLost = 1e-4;
constexpr double kNegligibleShift = 1e-40;

constexpr int kSearchPasses = 12;
constexpr double kSearchReduction = 1e-3;  // Asked of each solve.
constexpr double kNullGain = 1e-12;        // Of M on a null vector, over that on a typical one.

// The part of v in the null space of M is not in M v, so no solve can bring it back.
template <class Solve>
bool loses_vector(System& system, double t, const Solve& solve) {
  const Vector& v = system.scratch[0];
  const Vector& b = system.scratch[1];
  const Vector& x = system.scratch[2];
  fill_irregularly(system, v);
  if (system.mass()->multiply(t, v, b) || solve(b, x).setback) return true;
  fill_irregularly(system, v);
  system.space.add(x, -1, v, x);
  return !(system.space.norm(x, v) <= kLost);
}

// The same for an iterative solver, which takes several passes of v −= M⁻¹ M v.
// Leaves a null vector in v if it returns true.
template <class Solve>
bool keeps_null_vector(System& system, double t, const Vector& v, const Solve& solve) {
  const Vector& b = system.scratch[1];
  const Vector& x = system.scratch[2];
  fill_irregularly(system, v);
  N_VDiv(v.handle, system.weights.error.handle, v.handle);
  double size = system.norm(v);
  double usual_gain = 0;
  for (int pass = 0; pass < kSearchPasses && size > kLost; ++pass) {
    if (system.mass()->multiply(t, v, b)) break;
    const double gain = N_VMaxNorm(b.handle) / N_VMaxNorm(v.handle);
    usual_gain = std::max(usual_gain, gain);
    const bool null = gain <= kNullGain * usual_gain;
    const double tolerance = kSearchReduction * system.residual_norm(b) / system.weights.mass_scale;
    if (gain == 0 || solve(b, x, tolerance).setback) return null;
    system.space.add(v, -1, x, x);
    const double next = system.norm(x);
    // A matrix that is only badly scaled still gives way.
    if (null && !(next <= 0.1 * size)) return true;
    system.space.copy(x, v);
    size = next;
  }
  return false;
}

bool has_direct_mass_solver(const System& system) {
  SUNLinearSolver solver = system.options.mass.solver;
  return solver != nullptr && SUNLinSolGetType(solver) == SUNLINEARSOLVER_DIRECT;
}

}  // namespace

void fill_irregularly(const System& system, const Vector& v) {
  constexpr double kGolden = 0.6180339887498949;
  if (v.data == nullptr) return N_VConst(kGolden, v.handle);
  for (std::size_t i = 0; i < system.space.pool().layout()->local_length; ++i) {
    const double turns = kGolden * static_cast<double>(i + 1);
    v.data[i] = std::sqrt(0.3 + turns - std::floor(turns));
  }
}

bool find_zero_rows(System& system, double t, const Vector& v) {
  const N_Vector_Ops ops = v.handle->ops;
  if (ops->nvcompare == nullptr || ops->nvaddconst == nullptr) return false;
  const Vector& product = system.scratch[0];
  fill_irregularly(system, v);
  if (system.mass()->multiply(t, v, product)) return false;
  N_VCompare(std::numeric_limits<double>::min(), product.handle, v.handle);
  system.space.scale(-1, v, v);
  N_VAddConst(v.handle, 1, v.handle);
  return system.space.norm(v, v) > 0;
}

bool mass_solver_fails(System& system, double t) {
  MassMatrix& mass = *system.mass();
  if (!mass.is_invertible(t)) return true;
  const auto solve = [&](const Vector& b, const Vector& x, double tolerance = 0) {
    return mass.solve(t, b, x, tolerance);
  };
  return has_direct_mass_solver(system) ? loses_vector(system, t, solve)
                                        : keeps_null_vector(system, t, system.scratch[0], solve);
}

bool find_null_vector(System& system, ShiftedSolver& solver, double t, double shift, const Vector& v) {
  return keeps_null_vector(system, t, v, [&](const Vector& b, const Vector& x, double tolerance) {
    return solver.solve(shift, 1, &b, &x, tolerance);
  });
}

bool mass_is_singular(System& system, ShiftedSolver& solver, const Point& point, double h) {
  if (has_direct_mass_solver(system)) return mass_solver_fails(system, point.t);
  const double shift = kNegligibleShift * h;
  solver.retire_shifts();
  if (solver.prepare(point, &shift, 1, false)) return true;
  solver.retire_shifts();
  return loses_vector(system, point.t,
                      [&](const Vector& b, const Vector& x) { return solver.solve(shift, 1, &b, &x, 0); });
}

}  // namespace decstep
