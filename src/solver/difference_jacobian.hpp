// Jacobians by difference quotients.
#pragma once

#include "solver/sparsity.hpp"
#include "solver/system.hpp"

namespace decstep {

// Throws ARK_ILL_INPUT unless single entries of the state can be read and moved.
void require_host_array(const System& system);

class DifferenceJacobian {
 public:
  // Borrows `jacobian`. Throws ARK_ILL_INPUT if difference quotients cannot fill it.
  DifferenceJacobian(System& system, SUNMatrix jacobian);

  // Of S, for one Jacobian.
  [[nodiscard]] long evaluations() const;

  // `shift` tells how far the solution moves in a solve. Overwrites the system's scratch vectors.
  Setback fill(const Point& point, double shift) const;

 private:
  System& system_;
  SUNMatrix jacobian_;
  SUNMatrix_ID kind_;
  std::shared_ptr<const Sparsity> sparsity_;  // Null unless the matrix is sparse.
  Indices places_;
};

}  // namespace decstep
