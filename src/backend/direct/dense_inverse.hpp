// The explicit inverse of a small matrix.
// Applying it has none of the long dependencies of a triangular solve.
#pragma once

#include <cstddef>

#include "backend/direct/buffer.hpp"
#include "backend/direct/dense_pencil.hpp"
#include "backend/direct/factorisation.hpp"

namespace decstep {

class DenseInverse {
 public:
  // Beyond this, ten solves no longer repay the threefold work of inverting.
  static constexpr std::size_t kLargest = 48;

  bool factor(const DensePencil& pencil) {
    if (pencil.n != n_) resize(pencil.n);
    return kernels_.invert(pencil, inverse_.data());
  }
  void solve(int count, const double* const* b, double* const* x) const {
    kernels_.apply(inverse_.data(), n_, count, b, x);
  }
  [[nodiscard]] std::size_t bytes() const { return inverse_.bytes(); }
  [[nodiscard]] FactorCosts costs() const;

  struct Kernels {
    bool (*invert)(const DensePencil& pencil, double* inverse);
    void (*apply)(const double* inverse, std::size_t n, int count, const double* const* b, double* const* x);
  };

 private:
  void resize(std::size_t n);

  std::size_t n_ = 0;
  Kernels kernels_{};
  Buffer inverse_;  // n padded columns, then workspace.
};

}  // namespace decstep
