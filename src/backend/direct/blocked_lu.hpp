// Cache-blocked Gaussian elimination, for large dense matrices and for the fronts of sparse ones.
#pragma once

#include <cstddef>

#include "backend/direct/elimination.hpp"

namespace decstep {

// C −= A B, where C is rows × columns and `rows` is a multiple of kLanes.
void subtract_product(Block c, Block a, Block b, std::size_t rows, std::size_t columns, std::size_t depth);

// Eliminates the first `steps` columns in place, and leaves the Schur complement from row padded(steps) and
// column `steps` on. The rows from `steps` to padded(steps) are zero. False at a pivot that cannot be used.
bool eliminate(Block a, std::size_t rows, std::size_t columns, std::size_t steps, const Pivoting& pivoting);

// A stride of at least `rows` that spreads the columns over the sets of a cache.
constexpr std::size_t spread_stride(std::size_t rows) { return rows % 64 == 0 ? rows + 2 * kLanes : rows; }

}  // namespace decstep
