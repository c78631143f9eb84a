// A SUNLinearSolver that lets a host solver serve vectors whose data the host cannot read.
#pragma once

#include "backend/sundials.hpp"

namespace decstep {

Owned<SUNLinearSolver> make_staging_adaptor(N_Vector model, SUNLinearSolver host_solver, SUNContext context);

// The host solver inside such an adaptor, and null for any other solver.
SUNLinearSolver staged_host_solver(SUNLinearSolver solver);

// Throws ARK_ILL_INPUT unless `vector` packs into exactly `length` numbers.
void require_packed_length(N_Vector vector, sunindextype length);

}  // namespace decstep
