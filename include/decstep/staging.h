/* Using a linear solver that needs host memory, such as KLU, with vectors that live on a device. */
#ifndef DECSTEP_STAGING_H
#define DECSTEP_STAGING_H

#include <decstep/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* === Device vectors === */

/**
 * Makes a linear solver for vectors like y from host_solver, a direct solver for serial vectors of the same
 * length. Each solve copies its right-hand side down with N_VBufPack and its solution up with N_VBufUnpack.
 * Free it with SUNLinSolFree, before host_solver, which remains the caller's. Returns NULL on failure.
 */
DECSTEP_EXPORT SUNLinearSolver DeCStepStagedSolver(N_Vector y, SUNLinearSolver host_solver,
                                                   SUNContext sunctx);

#ifdef __cplusplus
}
#endif

#endif
