#include "backend/direct/blocked_lu.hpp"

#include <algorithm>
#include <array>

#include "backend/simd.hpp"

namespace decstep {
namespace {

// A tile of 3 packs by 4 columns and its operands fill the 16 registers.
constexpr std::size_t kTileRows = 3 * kLanes;
constexpr std::size_t kTileColumns = 4;
// Columns eliminated between two passes over the rest of the matrix.
constexpr std::size_t kDepth = 48;
// Rows of A that are copied together, so that they stay in cache while B and C stream past.
constexpr std::size_t kSlabRows = 10 * kTileRows;

// The tile of A for rows i and on starts at a.data + i · row_step.
template <std::size_t kColumns>
DECSTEP_INLINE void subtract_columns(Block c, Block a, std::size_t row_step, Block b, std::size_t rows,
                                     std::size_t depth) {
  std::size_t i = 0;
  for (; i + kTileRows <= rows; i += kTileRows) {
    subtract_tile<3, kColumns>(c.from(i, 0), a.from(i * row_step, 0), b, depth);
  }
  if (rows - i == 2 * kLanes) subtract_tile<2, kColumns>(c.from(i, 0), a.from(i * row_step, 0), b, depth);
  if (rows - i == kLanes) subtract_tile<1, kColumns>(c.from(i, 0), a.from(i * row_step, 0), b, depth);
}

DECSTEP_INLINE void subtract_tiles(Block c, Block a, std::size_t row_step, Block b, std::size_t rows,
                                   std::size_t columns, std::size_t depth) {
  std::size_t j = 0;
  // A single pack of rows needs more columns to hide the latency of its sums.
  for (; rows == kLanes && j + 2 * kTileColumns <= columns; j += 2 * kTileColumns) {
    subtract_tile<1, 2 * kTileColumns>(c.from(0, j), a, b.from(0, j), depth);
  }
  for (; j + kTileColumns <= columns; j += kTileColumns) {
    subtract_columns<kTileColumns>(c.from(0, j), a, row_step, b.from(0, j), rows, depth);
  }
  for (; j < columns; ++j) subtract_columns<1>(c.from(0, j), a, row_step, b.from(0, j), rows, depth);
}

DECSTEP_INLINE void subtract_slabs(Block c, Block a, Block b, std::size_t rows, std::size_t columns,
                                   std::size_t depth) {
  alignas(64) std::array<double, kSlabRows * kDepth>
      slab;  // NOLINT(*-member-init): written before it is read.
  for (std::size_t first = 0; first < rows; first += kSlabRows) {
    const std::size_t height = std::min(kSlabRows, rows - first);
    for (std::size_t k = 0; k < depth; ++k) {
      for (std::size_t i = 0; i < height; i += kLanes) {
        const std::size_t within = i % kTileRows;
        pack_at(&slab[(i - within) * depth + k * kTileRows + within]) = pack_at(a.at(first + i, k));
      }
    }
    fastest<subtract_tiles>()(c.from(first, 0), {slab.data(), kTileRows}, depth, b, height, columns, depth);
  }
}

// Crout's order within a block: the panel at k and its strip of U first catch up with the steps [first, k).
template <std::size_t kWidth>
DECSTEP_INLINE bool eliminate_panel(Block a, std::size_t rows, std::size_t columns, std::size_t first,
                                    std::size_t k, const Pivoting& pivoting) {
  const std::size_t next = k + kWidth;
  if (k > first) {
    subtract_product(a.from(k, k), a.from(k, first), a.from(first, k), rows - k, kWidth, k - first);
  }
  if (!factor_panel<kWidth>(a.from(k, k), rows - k, pivoting.from(k))) return false;
  for (std::size_t i = k; pivoting.weights != nullptr && i < next; ++i) {
    if (pivoting.jumps[i] == 0) continue;
    exchange_rows(a, i, i + pivoting.jumps[i], k);
    exchange_rows(a.from(0, next), i, i + pivoting.jumps[i], columns - next);
  }
  if (next == columns) return true;
  if (k > first) {
    subtract_product(a.from(k, next), a.from(k, first), a.from(first, next), kLanes, columns - next,
                     k - first);
  }
  if (kWidth > 1) solve_strip<kWidth>(a.from(k, k), a.from(k, next), columns - next);
  return true;
}

template <std::size_t kWidth>
bool run_panel(Block a, std::size_t rows, std::size_t columns, std::size_t first, std::size_t k,
               const Pivoting& pivoting) {
  return fastest<eliminate_panel<kWidth>>()(a, rows, columns, first, k, pivoting);
}

}  // namespace

void subtract_product(Block c, Block a, Block b, std::size_t rows, std::size_t columns, std::size_t depth) {
  const bool copy_pays =
      rows >= kSlabRows / 2 && columns >= kSlabRows / 2 && depth > kLanes && depth <= kDepth;
  if (copy_pays) {
    fastest<subtract_slabs>()(c, a, b, rows, columns, depth);
  } else {
    fastest<subtract_tiles>()(c, a, 1, b, rows, columns, depth);
  }
}

bool eliminate(Block a, std::size_t rows, std::size_t columns, std::size_t steps, const Pivoting& pivoting) {
  static constexpr std::array kPanels = {run_panel<1>, run_panel<2>, run_panel<3>, run_panel<4>};
  for (std::size_t first = 0; first < steps; first += kDepth) {
    const std::size_t end = std::min(first + kDepth, steps);
    for (std::size_t k = first; k < end; k += kLanes) {
      if (!kPanels[std::min(kLanes, end - k) - 1](a, rows, columns, first, k, pivoting)) return false;
    }
    if (end == columns) break;
    const std::size_t below = padded(end);
    subtract_product(a.from(below, end), a.from(below, first), a.from(first, end), rows - below,
                     columns - end, end - first);
  }
  return true;
}

}  // namespace decstep
