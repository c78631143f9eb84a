// KLU called directly, for the sparse matrices that need its pivoting or its block triangular form.
// Only for a build with KLU.
#pragma once

#include <sunlinsol/sunlinsol_klu.h>

#include <cstddef>
#include <vector>

#include "backend/direct/factorisation.hpp"
#include "backend/direct/pattern.hpp"

namespace decstep {

class KluLu {
 public:
  // Analyses the pattern, which is by columns and has no duplicates.
  KluLu(const sun_klu_common& options, const Pattern& pattern);
  ~KluLu();
  KluLu(const KluLu&) = delete;
  KluLu& operator=(const KluLu&) = delete;

  // The values are finite. Keeps the last pivots while they are accurate.
  // KLU allocates when it chooses new ones.
  bool factor(double* values);
  void solve(int count, const double* const* b, double* const* x);
  [[nodiscard]] std::size_t bytes() const;
  [[nodiscard]] FactorCosts costs() const;

 private:
  bool factor_afresh(double* values);
  bool solves_within(double tolerance, const double* values);
  void throw_if_failed() const;

  sunindextype n_;
  sun_klu_common common_;
  std::vector<sunindextype> starts_;
  std::vector<sunindextype> rows_;
  std::vector<double> work_;
  sun_klu_symbolic* symbolic_ = nullptr;
  sun_klu_numeric* numeric_ = nullptr;
};

}  // namespace decstep
