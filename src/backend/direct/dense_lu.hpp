// P A = L U for a dense matrix too large to invert.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "backend/direct/buffer.hpp"
#include "backend/direct/dense_pencil.hpp"
#include "backend/direct/factorisation.hpp"

namespace decstep {

class DenseLu {
 public:
  bool factor(const DensePencil& pencil);
  void solve(int count, const double* const* b, double* const* x) const;
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] FactorCosts costs() const;

 private:
  std::size_t n_ = 0;
  Buffer factors_;   // Padded to whole packs with the identity.
  Buffer diagonal_;  // For each panel, the inverses of its triangles in L and in U.
  Buffer weights_;
  std::vector<std::uint32_t> jumps_;
  bool exchanged_ = false;
};

}  // namespace decstep
