// What another integrator needs of ours when it drives it, as MRIStep and the splitting methods do.
#pragma once

#include "driver/integrator.hpp"

namespace decstep {

// r(t) = Σₖ terms[k] τᵏ, with τ = (t − shift) / scale. The terms are borrowed.
struct PolynomialForcing {
  double shift = 0;
  double scale = 1;
  N_Vector* terms = nullptr;
  int count = 0;

  // f += r(t)
  void operator()(double t, N_Vector f) const;
};

// Adds `forcing` to the explicit part, in place of the last one.
void set_forcing(Integrator& integrator, const PolynomialForcing& forcing);

// f = M⁻¹ (fe + fi + r). Throws on any failure.
void evaluate_derivative(Integrator& integrator, double t, N_Vector y, N_Vector f);

}  // namespace decstep
