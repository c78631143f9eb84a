/* The sDeC and bDeC schemes as Runge-Kutta methods, and their linear stability. */
#ifndef DECSTEP_ANALYSIS_H
#define DECSTEP_ANALYSIS_H

#include <decstep/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* === Analysis === */

/*
 * Both functions describe the scheme, nodes and order that are set on mem. They return ARK_ILL_INPUT for
 * "radau" and with a sweep tolerance, where the number of sweeps depends on the problem.
 */

/**
 * Makes the implicit and explicit Butcher tables of one step. They have no embedding, so ARKStep needs a
 * fixed step to use them. The caller frees both with ARKodeButcherTable_Free.
 */
DECSTEP_EXPORT int DeCStepCreateButcherTables(void* mem, ARKodeButcherTable* Bi, ARKodeButcherTable* Be);

/**
 * Gets the factor R by which a step h multiplies y when h fi = zi y and h fe = ze y. Each complex number is
 * given by its real and imaginary parts.
 */
DECSTEP_EXPORT int DeCStepEvalStabilityFunction(void* mem, sunrealtype zi_re, sunrealtype zi_im,
                                                sunrealtype ze_re, sunrealtype ze_im, sunrealtype* R_re,
                                                sunrealtype* R_im);

#ifdef __cplusplus
}
#endif

#endif
