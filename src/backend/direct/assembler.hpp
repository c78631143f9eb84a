// Forms a pencil in a SUNMatrix, for a linear solver that only SUNDIALS' interface can drive.
#pragma once

#include <memory>

#include "backend/direct/pencil.hpp"

namespace decstep {

class SparseSum;

// Sparse matrices take linear time, and grow if they lack room.
// Any other type goes through its own operations.
class Assembler {
 public:
  Assembler();
  ~Assembler();

  // True if the sparsity pattern differs from the last call's: the solver must then be initialised again.
  // `target` is neither of the pencil's matrices. Throws if a matrix is malformed or an operation fails.
  bool assemble(const Pencil& pencil, SUNMatrix target);

 private:
  std::unique_ptr<SparseSum> sparse_;
};

}  // namespace decstep
