#include "api/inner.hpp"

#include "solver/mass_matrix.hpp"

namespace decstep {

void PolynomialForcing::operator()(double t, N_Vector f) const {
  const double tau = (t - shift) / scale;
  double power = 1;
  for (int k = 0; k < count; ++k, power *= tau) N_VLinearSum(power, terms[k], 1, f, f);
}

// An empty polynomial stays attached, since gaining or losing an explicit part rebuilds the
// stepper and loses its factorisations.
void set_forcing(Integrator& integrator, const PolynomialForcing& forcing) {
  integrator.require_idle();
  Run& run = integrator.run();
  if (auto* attached = run.system.forcing.target<PolynomialForcing>()) {
    *attached = forcing;
    run.note(Change::rhs);
  } else if (forcing.count > 0) {
    run.system.forcing = forcing;
    run.note(Change::solver);
  }
}

void evaluate_derivative(Integrator& integrator, double t, N_Vector y, N_Vector f) {
  integrator.require_idle();
  Run& run = integrator.run();
  run.space.require_member(y, "y");
  run.space.require_member(f, "f");
  const bool has_mass = integrator.settings.solver.mass.present;
  if (has_mass) run.refresh_weights();
  const Vectors work(run.space.pool(), 2);
  Setback setback = run.system.full_rhs(t, {y}, work[0], work[1]);
  if (!setback && has_mass) setback = run.system.mass()->solve(t, work[0]);
  if (setback) throw Error(setback.flag, "at t = %.16g, %s", t, setback.cause);
  N_VScale(1, work[0].handle, f);
}

}  // namespace decstep
