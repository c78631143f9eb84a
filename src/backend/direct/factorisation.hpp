// LU factors that stand in for SUNDIALS' stock dense, band and KLU solvers. Unlike those, they can be kept
// one per shift, and they take a batch of right-hand sides in one pass.
#pragma once

#include <sundials/sundials_linearsolver.h>

#include <cstddef>
#include <memory>

#include "backend/direct/pencil.hpp"

namespace decstep {

// Estimates in processor cycles, from sizes alone, for the choice of step size and order.
struct FactorCosts {
  double factor = 0;
  double pass = 0;  // One call of solve() with up to kLanes right-hand sides.
};

// Different objects may be used from different threads at once, siblings included.
class Factorisation {
 public:
  virtual ~Factorisation() = default;

  // False if the matrix is singular or not finite.
  // Allocates only when the size or the sparsity pattern is new.
  virtual bool factor(const Pencil& pencil) = 0;

  // x[k] = A⁻¹ b[k] for k < count. x[k] may be b[k]. Each array holds padded(n) entries, and the padding is
  // and stays zero. The result for one right-hand side does not depend on the others in the batch.
  virtual void solve(int count, const double* const* b, double* const* x) = 0;

  // An empty factorisation of the same kind, which shares whatever analysis it can with this one.
  [[nodiscard]] virtual std::unique_ptr<Factorisation> sibling() const = 0;

  // Both describe the last factor().
  [[nodiscard]] virtual std::size_t bytes() const = 0;
  [[nodiscard]] virtual FactorCosts costs() const = 0;
};

// Null unless both are SUNDIALS' own dense, band or sparse-with-KLU objects and their operations are the
// stock ones: users override them.
std::unique_ptr<Factorisation> make_factorisation(SUNLinearSolver solver, SUNMatrix matrix);

}  // namespace decstep
