// The matrix of an implicit solve, as a sum that has not been formed yet.
#pragma once

#include <sundials/sundials_matrix.h>

namespace decstep {

// mass − shift · jacobian, with the identity for a null mass. With a null jacobian it is `mass` alone, which
// is how a matrix that is already formed is passed. Both have the same type and size, but their bandwidths
// and sparsity patterns may differ, and a pattern may change from one call to the next.
struct Pencil {
  SUNMatrix mass = nullptr;
  SUNMatrix jacobian = nullptr;
  double shift = 0;
};

}  // namespace decstep
