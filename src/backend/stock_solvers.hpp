// Checks that SUNDIALS' own solvers leave out, although they crash when one fails. Other solvers pass.
#pragma once

#include "backend/sundials.hpp"

namespace decstep {

// Each throws ARK_ILL_INPUT if the solver was made for vectors of another length.
void require_length(SUNLinearSolver solver, double length);
void require_length(SUNNonlinearSolver solver, double length);

// True for a Krylov solver that was told to precondition.
bool expects_preconditioner(SUNLinearSolver solver);

}  // namespace decstep
