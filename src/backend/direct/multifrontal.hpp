// A = L U for a sparse matrix with pivots on its diagonal, by dense elimination in a tree of fronts.
#pragma once

#include <cstddef>

#include "backend/direct/buffer.hpp"
#include "backend/direct/fronts.hpp"

namespace decstep {

class Multifrontal {
 public:
  // `values` follow `pattern`, for which `plan` was made. False if the diagonal pivots do not give accurate
  // factors, which need not mean that the matrix is singular.
  bool factor(const Fronts& plan, const Pattern& pattern, const double* values);

  void solve(const Fronts& plan, int count, const double* const* b, double* const* x);

  [[nodiscard]] std::size_t bytes() const;

 private:
  bool eliminate_fronts(const Fronts& plan, const double* values);
  bool growth_is_small(const Fronts& plan, const Pattern& pattern, const double* values);

  std::size_t n_ = 0;
  Buffer lower_;
  Buffer upper_;
  Buffer front_;
  Buffer stack_;
  Indices waiting_;  // The fronts whose updates are on the stack.
  Indices rows_;
  Buffer work_;  // Two packs for each variable.
};

}  // namespace decstep
