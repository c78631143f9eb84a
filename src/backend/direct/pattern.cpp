#include "backend/direct/pattern.hpp"

#include "backend/simd.hpp"

namespace decstep {

Pattern transposed(const Pattern& pattern) {
  return group_by_line(pattern.size(), [&](const auto& add) {
    Indices last_seen(pattern.size(), kNoIndex);
    for (Index j = 0; j < pattern.size(); ++j) {
      for (const Index i : pattern.line(j)) {
        if (last_seen[i] != j) add(i, j);
        last_seen[i] = j;
      }
    }
  });
}

Pattern symmetric_graph(const Pattern& pattern) {
  return transposed(group_by_line(pattern.size(), [&](const auto& add) {
    for (Index j = 0; j < pattern.size(); ++j) {
      for (const Index i : pattern.line(j)) {
        if (i == j) continue;
        add(i, j);
        add(j, i);
      }
    }
  }));
}

Indices positions_of(const Indices& order) {
  Indices position(padded(order.size()));
  for (Index k = 0; k < position.size(); ++k) position[k < order.size() ? order[k] : k] = k;
  return position;
}

}  // namespace decstep
