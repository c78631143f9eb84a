// What one step of the paper's schemes does to u′ = (λ_S + λ_N) u.
#pragma once

#include <complex>

#include "scheme/sweep_matrices.hpp"

namespace decstep {

// R with uₙ₊₁ = R uₙ, at z = h λ.
std::complex<double> stability_function(const PaperScheme& scheme, NodeKind kind, int order,
                                        std::complex<double> z_implicit, std::complex<double> z_explicit);

// R(−∞): what is left of an infinitely stiff mode.
double stiff_limit(const PaperScheme& scheme, NodeKind kind, int order);

}  // namespace decstep
