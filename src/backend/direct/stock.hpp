// Recognises SUNDIALS' own matrices and solvers, whose contents we may read and whose work we may take over.
#pragma once

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_matrix.h>

#include <cstddef>

#include "backend/direct/pencil.hpp"

namespace decstep {

// The type of a dense, band or sparse matrix whose arithmetic is SUNDIALS' own, and else SUNMATRIX_CUSTOM.
SUNMatrix_ID stock_type(SUNMatrix matrix);

// The type of matrix that a stock dense, band or KLU solver takes, and else SUNMATRIX_CUSTOM.
SUNMatrix_ID stock_type(SUNLinearSolver solver);

// The size of a square matrix of that type: dense, band or sparse. Throws for any other matrix.
std::size_t checked_size(SUNMatrix matrix, SUNMatrix_ID type);

// The same for a pencil, whose matrices must agree.
std::size_t checked_size(const Pencil& pencil, SUNMatrix_ID type);

}  // namespace decstep
