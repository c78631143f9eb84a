#include "stepper/polynomial.hpp"

namespace decstep {

void Polynomial::value(const VectorSpace& space, double x, const Vector& anchor, bool from_end,
                       const Vector& out) const {
  NodeValues weights = nodes->basis(x);
  if (from_end) weights[nodes->count] -= 1;
  space.combine({1, nodes->count, &weights[1], 0, z.data(), &out, &anchor});
}

void Polynomial::derivative(const VectorSpace& space, double x, int k, const Vector& out) const {
  NodeValues weights = nodes->basis(x, k);
  const double scale = k > nodes->count ? 0 : std::pow(h, -k);
  for (int l = 1; l <= nodes->count; ++l) weights[l] *= scale;
  space.combine({1, nodes->count, &weights[1], 0, z.data(), &out});
}

void Polynomial::resample(const VectorSpace& space, double from, double length, Polynomial& other) const {
  std::array<NodeValues, kMaxNodes> weights;
  const NodeValues at_start = nodes->basis(from);
  for (int m = 0; m < other.nodes->count; ++m) {
    weights[m] = nodes->basis(from + length * other.nodes->c[m + 1]);
    for (int l = 1; l <= nodes->count; ++l) weights[m][l] -= at_start[l];
  }
  space.combine({other.nodes->count, nodes->count, &weights[0][1], kMaxNodes + 1, z.data(), other.z.data()});
}

}  // namespace decstep
