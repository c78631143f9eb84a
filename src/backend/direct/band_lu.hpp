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

// How the unknowns were renumbered to make a band.
struct BandOrder {
  std::vector<std::uint32_t> position;  // Of each row of b and x, up to padded(n). Empty if none has moved.
  RowOrder rows = RowOrder::kNatural;   // Folded if that is what the positions say.

  [[nodiscard]] bool is_irregular() const { return rows == RowOrder::kNatural && !position.empty(); }
};

class BandLu {
 public:
  // Where entry (i, j) lies from the start of the matrix that start() gives.
  static std::size_t offset(const BandShape& shape, std::size_t i, std::size_t j);

  // A matrix of zeros, whose band the caller fills before factor().
  Block start(const BandShape& shape);

  bool factor(bool weigh_rows);

  void solve(int count, const double* const* b, double* const* x, const BandOrder& order);

  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] static FactorCosts costs(const BandShape& shape, const BandOrder& order);
  [[nodiscard]] FactorCosts costs(const BandOrder& order) const;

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
