// P A = L U for a band matrix, with threshold pivoting.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "backend/direct/band_triangle.hpp"
#include "backend/direct/buffer.hpp"
#include "backend/direct/factorisation.hpp"

namespace decstep {

struct BandShape {
  std::size_t n = 0;
  std::size_t lower = 0;  // The number of subdiagonals.
  std::size_t upper = 0;
};

class BandLu {
 public:
  // A matrix of zeros, whose band the caller fills before factor().
  Block start(const BandShape& shape);

  bool factor(bool weigh_rows);

  // If there are positions, row i of b and of x is row position[i] of the matrix, for i < padded(n).
  void solve(int count, const double* const* b, double* const* x, const std::uint32_t* position = nullptr);

  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] static FactorCosts costs(const BandShape& shape);
  [[nodiscard]] FactorCosts costs() const;

 private:
  void weigh();

  BandShape shape_;
  Block matrix_{};
  Buffer storage_;
  Buffer weights_;
  Buffer work_;
  std::vector<std::uint32_t> jumps_;
  bool exchanged_ = false;
  BandTriangle lower_{BandTriangle::Side::kLower};
  BandTriangle upper_{BandTriangle::Side::kUpper};
};

}  // namespace decstep
