#include "scheme/sweep_matrices.hpp"

namespace decstep {

bool SweepMatrices::has_independent_nodes() const {
  for (int m = 1; m <= nodes->count; ++m) {
    for (int l = 1; l < m; ++l) {
      if (implicit_part(m, l) != 0 || explicit_part(m, l) != 0) return false;
    }
  }
  return true;
}

// Implicit and explicit Euler from each node to the next.
SweepMatrices small_interval_sweep(const Nodes& nodes) {
  SweepMatrices sweep{&nodes, {}, {}};
  for (int m = 1; m <= nodes.count; ++m) {
    for (int l = 1; l <= m; ++l) sweep.implicit_part(m, l) = nodes.c[l] - nodes.c[l - 1];
    for (int l = 1; l < m; ++l) sweep.explicit_part(m, l) = nodes.c[l + 1] - nodes.c[l];
  }
  return sweep;
}

// Implicit and explicit Euler from the start of the step to each node.
SweepMatrices big_interval_sweep(const Nodes& nodes) {
  SweepMatrices sweep{&nodes, {}, {}};
  for (int m = 1; m <= nodes.count; ++m) sweep.implicit_part(m, m) = nodes.c[m];
  return sweep;
}

}  // namespace decstep
