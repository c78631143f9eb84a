#include "solver/node_solver.hpp"

#include "solver/mass_matrix.hpp"
#include "solver/newton.hpp"
#include "solver/user_nonlinear_solver.hpp"

namespace decstep {

std::unique_ptr<NodeSolver> make_node_solver(System& system, ShiftedSolver& linear, int most) {
  if (system.options.nonlinear.solver != nullptr) {
    return std::make_unique<UserNonlinearSolver>(system, linear);
  }
  return std::make_unique<Newton>(system, linear, most);
}

Setback node_residual(const System& system, NodeEquation& equation, const Vector& residual,
                      const Vector& work) {
  if (!equation.evaluated) {
    if (const Setback setback = system.implicit_rhs(equation.t, equation.value, equation.implicit_rhs)) {
      return setback;
    }
    equation.evaluated = true;
  }
  // The difference comes first, since it is exact when V is near the base.
  if (system.mass() == nullptr) {
    system.space.add(equation.base, -1, equation.value, residual);
  } else {
    system.space.add(equation.base, -1, equation.value, work);
    if (const Setback setback = system.mass()->multiply(equation.t, work, residual)) return setback;
  }
  const std::array<double, 2> weights{equation.shift, 1};
  const std::array<Vector, 2> terms{equation.implicit_rhs, equation.known};
  system.space.combine(
      {1, equation.known.handle != nullptr ? 2 : 1, weights.data(), 2, terms.data(), &residual, &residual});
  return {};
}

}  // namespace decstep
