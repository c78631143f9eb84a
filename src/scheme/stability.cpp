#include "scheme/stability.hpp"

namespace decstep {
namespace {

using Complex = std::complex<double>;
using Values = std::array<Complex, kMaxNodes + 1>;

Values interpolated(const Values& coarse, const Nodes& set) {
  Values fine{};
  for (int m = 0; m <= set.count; ++m) {
    for (int l = 0; l < set.count; ++l) fine[m] += set.from_coarser(m, l) * coarse[l];
  }
  return fine;
}

Values swept(const Values& u, const SweepMatrices& sweep, Complex z_implicit, Complex z_explicit) {
  const Nodes& set = *sweep.nodes;
  Values v{1.0};
  for (int m = 1; m <= set.count; ++m) {
    Complex sum = 1.0 - z_implicit * sweep.implicit_part(m, m) * u[m];
    for (int l = 0; l <= set.count; ++l) sum += (z_implicit + z_explicit) * set.quadrature(m, l) * u[l];
    for (int l = 1; l < m; ++l) {
      sum +=
          (z_implicit * sweep.implicit_part(m, l) + z_explicit * sweep.explicit_part(m, l)) * (v[l] - u[l]);
    }
    v[m] = sum / (1.0 - z_implicit * sweep.implicit_part(m, m));
  }
  return v;
}

}  // namespace

Complex stability_function(const PaperScheme& scheme, NodeKind kind, int order, Complex z_implicit,
                           Complex z_explicit) {
  const int last = nodes_for_order(kind, order);
  SweepMatrices sweep = scheme.sweep(nodes(kind, scheme.nodes_in_sweep(1, last)));
  Values u;
  u.fill(1);
  for (int p = 1; p <= order; ++p) {
    const int count = scheme.nodes_in_sweep(p, last);
    if (count != sweep.nodes->count) {
      sweep = scheme.sweep(nodes(kind, count));
      u = interpolated(u, *sweep.nodes);
    }
    u = swept(u, sweep, z_implicit, z_explicit);
  }
  return u[last];
}

double stiff_limit(const PaperScheme& scheme, NodeKind kind, int order) {
  return stability_function(scheme, kind, order, -1e30, 0).real();
}

}  // namespace decstep
