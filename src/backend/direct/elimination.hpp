// The steps of Gaussian elimination, kLanes columns at a time, that dense, band and frontal matrices share.
//
// Rows come in whole packs, and a pack is always read where it was written: a load that
// straddles two recent stores stalls.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "backend/packs.hpp"

namespace decstep {

// Column-major, seen from some corner.
struct Block {
  double* data;
  std::size_t stride;

  [[nodiscard]] DECSTEP_INLINE double* at(std::size_t i, std::size_t j) const {
    return data + i + j * stride;
  }
  [[nodiscard]] DECSTEP_INLINE Block from(std::size_t i, std::size_t j) const { return {at(i, j), stride}; }
};

// Row i competes for the pivot of column k with weights[i] · |aᵢₖ|. The diagonal wins unless another row
// beats it by the factor `preference`.
struct Pivoting {
  double* weights = nullptr;       // Null to take the diagonal whatever its size.
  std::uint32_t* jumps = nullptr;  // Step k exchanged rows k and k + jumps[k].
  double preference = 1;

  [[nodiscard]] DECSTEP_INLINE Pivoting from(std::size_t k) const {
    return weights == nullptr ? *this : Pivoting{weights + k, jumps + k, preference};
  }
};

// The weight of a row whose entries sum to `size` in magnitude. With a singular mass matrix the algebraic
// rows shrink with the shift, and unweighted pivoting would let the others swamp them.
DECSTEP_INLINE double row_weight(double size) { return usable_pivot(size) ? 1 / size : 1; }

// The first i in [first, rows) with the largest weights[i] · |column[i]|.
DECSTEP_INLINE std::size_t heaviest_row(const double* column, const double* weights, std::size_t first,
                                        std::size_t rows) {
  std::size_t best = first;
  double most = 0;
  for (std::size_t i = first; i < rows; ++i) {
    const double score = weights[i] * std::abs(column[i]);
    if (score > most) {
      most = score;
      best = i;
    }
  }
  return best;
}

DECSTEP_INLINE bool diagonal_wins(const double* column, std::size_t k, std::size_t rows,
                                  const Pivoting& pivoting) {
  const double bar = pivoting.preference * pivoting.weights[k] * std::abs(column[k]);
  LaneWatch margins;
  for (std::size_t i = 0; i < rows; i += kLanes) {
    Lanes size = pack_at(column + i);
    if (i == 0) keep_lanes(size, kLanesFrom[k + 1]);
    drop_signs(size);
    margins.note_sign(bar - size * pack_at(pivoting.weights + i));
  }
  return !margins.any_negative();
}

DECSTEP_INLINE void exchange_rows(Block a, std::size_t i, std::size_t p, std::size_t columns) {
  for (std::size_t j = 0; j < columns; ++j) std::swap(*a.at(i, j), *a.at(p, j));
}

// lᵢₖ = aᵢₖ / aₖₖ and aᵢⱼ −= lᵢₖ aₖⱼ, for i > k and k < j < kWidth. A true division makes equal rows cancel
// exactly, so that a singular matrix shows as one.
template <std::size_t kWidth>
DECSTEP_INLINE void eliminate_column(Block a, std::size_t k, std::size_t rows) {
  std::array<double, kWidth> u{};
  DECSTEP_UNROLL
  for (std::size_t j = k; j < kWidth; ++j) u[j] = *a.at(k, j);

  Lanes above = pack_at(a.at(0, k));
  Lanes l = above;
  keep_lanes(above, ~kLanesFrom[k + 1]);
  keep_lanes(l, kLanesFrom[k + 1]);
  if (k + 1 < kLanes) {
    l /= u[k];
    pack_at(a.at(0, k)) = above + l;
    DECSTEP_UNROLL
    for (std::size_t j = k + 1; j < kWidth; ++j) pack_at(a.at(0, j)) -= l * u[j];
  }
  for (std::size_t i = kLanes; i < rows; i += kLanes) {
    l = pack_at(a.at(i, k)) / u[k];
    pack_at(a.at(i, k)) = l;
    DECSTEP_UNROLL
    for (std::size_t j = k + 1; j < kWidth; ++j) pack_at(a.at(i, j)) -= l * u[j];
  }
}

// P A = L U in place, for kWidth ≤ kLanes columns. False at a pivot that cannot be used.
template <std::size_t kWidth>
DECSTEP_INLINE bool factor_panel(Block a, std::size_t rows, const Pivoting& pivoting) {
  DECSTEP_UNROLL
  for (std::size_t k = 0; k < kWidth; ++k) {
    if (pivoting.weights != nullptr) {
      pivoting.jumps[k] = 0;
      if (!diagonal_wins(a.at(0, k), k, rows, pivoting)) {
        const std::size_t p = heaviest_row(a.at(0, k), pivoting.weights, k, rows);
        pivoting.jumps[k] = static_cast<std::uint32_t>(p - k);
        std::swap(pivoting.weights[k], pivoting.weights[p]);
        exchange_rows(a, k, p, kWidth);
      }
    }
    if (!usable_pivot(*a.at(k, k))) return false;
    eliminate_column<kWidth>(a, k, rows);
  }
  return true;
}

// B = L⁻¹ B for one pack of rows, where L is the unit lower triangle atop a factored panel.
template <std::size_t kWidth>
DECSTEP_INLINE void solve_strip(Block panel, Block b, std::size_t columns) {
  Packs<kWidth> l;
  DECSTEP_UNROLL
  for (std::size_t k = 0; k < kWidth; ++k) {
    l[k] = pack_at(panel.at(0, k));
    keep_lanes(l[k], kLanesFrom[k + 1]);
  }
  for (std::size_t j = 0; j < columns; ++j) {
    Lanes u = pack_at(b.at(0, j));
    DECSTEP_UNROLL
    for (std::size_t k = 0; k + 1 < kWidth; ++k) u -= l[k] * u[k];
    pack_at(b.at(0, j)) = u;
  }
}

// C −= A B for kPacks packs of rows and kColumns columns, which stay in registers.
template <std::size_t kPacks, std::size_t kColumns>
DECSTEP_INLINE void subtract_tile(Block c, Block a, Block b, std::size_t depth) {
  Packs<kPacks * kColumns> sum;
  DECSTEP_UNROLL
  for (std::size_t t = 0; t < sum.size(); ++t) sum[t] = pack_at(c.at(t % kPacks * kLanes, t / kPacks));
  for (std::size_t k = 0; k < depth; ++k) {
    DECSTEP_UNROLL
    for (std::size_t t = 0; t < sum.size(); ++t) {
      sum[t] -= pack_at(a.at(t % kPacks * kLanes, k)) * *b.at(k, t / kPacks);
    }
  }
  DECSTEP_UNROLL
  for (std::size_t t = 0; t < sum.size(); ++t) pack_at(c.at(t % kPacks * kLanes, t / kPacks)) = sum[t];
}

}  // namespace decstep
