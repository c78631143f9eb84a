// Small problems that several test files share.
#pragma once

#include "support/integration.hpp"

namespace decstep::test {

// Wholly implicit, with one unknown.
template <class Slope>
Ode scalar(Slope slope, double y0, double t0 = 0) {
  return {nullptr, [slope](double t, In y, Out f) { f[0] = slope(t, y[0]); }, {y0}, t0};
}

inline Ode constant_slope(double slope, double y0 = 0, double t0 = 0) {
  return scalar([slope](double, double) { return slope; }, y0, t0);
}

// y′ = −y from 1.
Ode decay();
// y = (sin t, cos t), wholly implicit.
Ode circle();
// Nonlinear and time-dependent in both parts, so that it tells all the schemes apart.
Ode mixed();
inline const Values kMixedAtOne{0.38028976645656994, 0.22146530883164058};
// The paper's sections 5.1 and 5.3.
Ode vibrating();
Ode van_der_pol();
// Diffusion and a cubic sink, implicit, with a symmetric Jacobian; and an explicit source.
Ode diffusion(int size);

// The same equation with both parts summed into one.
Ode all_implicit(const Ode& ode);
Ode all_explicit(const Ode& ode);

}  // namespace decstep::test
