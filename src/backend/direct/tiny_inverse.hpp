// Inverses that fit in registers, with no branch until the end. Each declines, by returning false, a matrix
// that needs more care. The result has n padded columns.
#pragma once

#include <cmath>
#include <cstddef>

#include "backend/direct/dense_pencil.hpp"
#include "backend/direct/elimination.hpp"

namespace decstep {

// Cramer's rule, which is forward stable for two unknowns. Declines at cancellation and at extreme scales.
DECSTEP_INLINE bool invert_two(const DensePencil& pencil, double* inverse) {
  Lanes first;
  Lanes second;
  load_pencil(pencil, 2, 0, 0, first);
  load_pencil(pencil, 2, 0, 1, second);
  const double diagonal = first[0] * second[1];
  const double determinant = diagonal - first[1] * second[0];
  const double size = std::abs(determinant);
  if (size > 1e-3 * std::abs(diagonal) && size > 1e-100 && size < 1e100) {
    const Lanes entries = Lanes{second[1], -first[1], -second[0], first[0]} / determinant;
    pack_at(inverse) = __builtin_shufflevector(entries, Lanes{}, 0, 1, 4, 5);
    pack_at(inverse + kLanes) = __builtin_shufflevector(entries, Lanes{}, 2, 3, 4, 5);
    LaneWatch watch;
    watch.note_finite(entries);
    return watch.all_finite();
  }
  return false;
}

// Forms the pencil in `a`, column by column, and the weights of its rows for pivoting.
template <std::size_t kSize, std::size_t kPacks>
DECSTEP_INLINE void load_tiny(const DensePencil pencil, Packs<kSize * kPacks>& a, Packs<kPacks>& weights) {
  DECSTEP_UNROLL
  for (std::size_t t = 0; t < a.size(); ++t) {
    load_pencil(pencil, kSize, t % kPacks * kLanes, t / kPacks, a[t]);
  }
  DECSTEP_UNROLL
  for (std::size_t q = 0; q < kPacks; ++q) {
    weights[q] = Lanes{} + 1;
    if (pencil.mass == nullptr) continue;
    Lanes sum{};
    DECSTEP_UNROLL
    for (std::size_t j = 0; j < kSize; ++j) {
      Lanes size = a[j * kPacks + q];
      drop_signs(size);
      sum += size;
    }
    weights[q] = Lanes{row_weight(sum[0]), row_weight(sum[1]), row_weight(sum[2]), row_weight(sum[3])};
  }
}

// Gauss–Jordan elimination down the diagonal. Step k adds mᵢ = −aᵢₖ / dₖ times row k to each other row i, and
// keeps m in column k. The array G that is left gives  A⁻¹ = D⁻¹ (G + I). Declines if a later row ever beats
// the diagonal by the factor `preference`.
template <std::size_t kSize>
DECSTEP_INLINE bool invert_on_diagonal(const DensePencil& pencil, double preference, double* inverse) {
  constexpr std::size_t kPacks = padded(kSize) / kLanes;
  Packs<kSize * kPacks> a{};
  Packs<kPacks> weights{};
  load_tiny<kSize, kPacks>(pencil, a, weights);
  Packs<kPacks> d{};
  d[kPacks - 1] += 1;
  keep_lanes(d[kPacks - 1], kLanesFrom[kSize - (kPacks - 1) * kLanes]);
  LaneWatch margins;
  DECSTEP_UNROLL
  for (std::size_t k = 0; k < kSize; ++k) {
    const std::size_t own = k / kLanes;
    const std::size_t lane = k % kLanes;
    const double pivot = a[k * kPacks + own][lane];
    d[own] += kUnitLane[lane] * pivot;
    keep_lanes(a[k * kPacks + own], ~kLanesFrom[lane] | kLanesFrom[lane + 1]);
    DECSTEP_UNROLL
    for (std::size_t q = 0; q < kPacks; ++q) {
      a[k * kPacks + q] /= -pivot;
      if (q < own || k + 1 == kSize) continue;
      Lanes size = a[k * kPacks + q];
      if (q == own) keep_lanes(size, kLanesFrom[lane + 1]);
      drop_signs(size);
      margins.note_sign(preference * weights[own][lane] - size * weights[q]);
    }
    DECSTEP_UNROLL
    for (std::size_t later = 1; later < kSize; ++later) {
      const std::size_t j = (k + later) % kSize;
      const double factor = a[j * kPacks + own][lane];
      DECSTEP_UNROLL
      for (std::size_t q = 0; q < kPacks; ++q) a[j * kPacks + q] += a[k * kPacks + q] * factor;
    }
  }
  LaneWatch watch;
  DECSTEP_UNROLL
  for (std::size_t q = 0; q < kPacks; ++q) {
    watch.note_finite(d[q]);
    const Lanes reciprocal = 1 / d[q];
    DECSTEP_UNROLL
    for (std::size_t j = 0; j < kSize; ++j) {
      Lanes entries = a[j * kPacks + q];
      if (j / kLanes == q) entries += kUnitLane[j % kLanes];
      entries *= reciprocal;
      watch.note_finite(entries);
      pack_at(inverse + (j * kPacks + q) * kLanes) = entries;
    }
  }
  return !margins.any_negative() && watch.all_finite();
}

}  // namespace decstep
