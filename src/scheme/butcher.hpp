// One step of the paper's schemes, written out as an additive Runge–Kutta method.
#pragma once

#include <vector>

#include "scheme/sweep_matrices.hpp"

namespace decstep {

// Yᵢ = uₙ + h Σⱼ implicit_partⱼ S(Yⱼ) + h Σⱼ explicit_partⱼ N(Yⱼ), evaluated at tₙ + c h.
// Weights past the end of a row are zero.
struct ButcherStage {
  double c = 0;
  std::vector<double> implicit_part;
  std::vector<double> explicit_part;
};

// Every point at which a step evaluates S and N is a stage, and the last is uₙ₊₁. The first sweep starts from
// uₙ at the nodes' own times: these stages have empty rows, so their c is not the sum of the row.
std::vector<ButcherStage> butcher_stages(const PaperScheme& scheme, NodeKind kind, int order);

}  // namespace decstep
