/*
 * An ARKStep program that knows nothing of DeCStep, valid as C99 and as C++. It solves y' = -y with ARKStep,
 * and with MRIStep around ARKStep, whose handles share several functions.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* Strict C99 declares asprintf only if this precedes every system header. */
#endif

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_mristep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#ifdef INCLUDE_LATE
#include <decstep/arkode_compat.h>
#endif

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define FAST(name) ARKode##name
#define SLOW(name) ARKode##name
#else
#define FAST(name) ARKStep##name
#define SLOW(name) MRIStep##name
#endif
#if SUNDIALS_VERSION_MAJOR >= 7
#define NO_COMMUNICATOR SUN_COMM_NULL
#else
#define NO_COMMUNICATOR NULL
#endif

#define CHECK(condition)                           \
  do {                                             \
    if (!(condition)) {                            \
      fprintf(stderr, "Not so: %s\n", #condition); \
      exit(1);                                     \
    }                                              \
  } while (0)

static int decay(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  (void)t;
  (void)data;
  N_VScale(-1, y, f);
  return 0;
}

static void* create_fast(N_Vector y, SUNLinearSolver solver, SUNContext context) {
  N_VConst(1, y);
  void* mem = ARKStepCreate(NULL, decay, 0, y, context);
  CHECK(mem != NULL);
  CHECK(FAST(SetOrder)(mem, 3) == ARK_SUCCESS);
  CHECK(FAST(SStolerances)(mem, 1e-9, 1e-12) == ARK_SUCCESS);
  CHECK(FAST(SetMaxNumSteps)(mem, -1) == ARK_SUCCESS);
  CHECK(FAST(SetLinearSolver)(mem, solver, NULL) == ARK_SUCCESS);
  CHECK(ARKBandPrecInit(mem, 1, 0, 0) == ARK_SUCCESS);
  return mem;
}

static void solve_alone(N_Vector y, SUNLinearSolver solver, SUNContext context) {
  void* mem = create_fast(y, solver, context);
  sunrealtype t = 0;
  long evaluations = 0;
  CHECK(FAST(Evolve)(mem, 1, y, &t, ARK_NORMAL) == ARK_SUCCESS);
  CHECK(fabs(N_VMaxNorm(y) - exp(-1.0)) < 1e-7);
  CHECK(ARKBandPrecGetNumRhsEvals(mem, &evaluations) == ARK_SUCCESS && evaluations > 0);
  FAST(Free)(&mem);
  CHECK(mem == NULL);
}

static void solve_inside_mristep(N_Vector y, SUNLinearSolver solver, SUNLinearSolver slow_solver,
                                 SUNContext context) {
  void* fast = create_fast(y, solver, context);
  MRIStepInnerStepper inner = NULL;
  CHECK(ARKStepCreateMRIStepInnerStepper(fast, &inner) == ARK_SUCCESS);
  void* slow = MRIStepCreate(NULL, decay, 0, y, inner, context);
  sunrealtype t = 0;
  long evaluations = 0;
  CHECK(SLOW(SetFixedStep)(slow, 0.01) == ARK_SUCCESS);
  CHECK(SLOW(SStolerances)(slow, 1e-9, 1e-12) == ARK_SUCCESS);
  CHECK(SLOW(SetLinearSolver)(slow, slow_solver, NULL) == ARK_SUCCESS);
  CHECK(ARKBandPrecInit(slow, 1, 0, 0) == ARK_SUCCESS);
  CHECK(SLOW(Evolve)(slow, 1, y, &t, ARK_NORMAL) == ARK_SUCCESS);
  CHECK(fabs(N_VMaxNorm(y) - exp(-2.0)) < 1e-6);
  CHECK(ARKBandPrecGetNumRhsEvals(slow, &evaluations) == ARK_SUCCESS && evaluations > 0);
  SLOW(Free)(&slow);
  MRIStepInnerStepper_Free(&inner);
  FAST(Free)(&fast);
}

int main(void) {
  SUNContext context = NULL;
  CHECK(SUNContext_Create(NO_COMMUNICATOR, &context) == 0);
  N_Vector y = N_VNew_Serial(1, context);
  SUNLinearSolver solver = SUNLinSol_SPGMR(y, SUN_PREC_LEFT, 0, context);
  SUNLinearSolver slow_solver = SUNLinSol_SPGMR(y, SUN_PREC_LEFT, 0, context);
  solve_alone(y, solver, context);
  solve_inside_mristep(y, solver, slow_solver, context);

  char* text = NULL;
  CHECK(asprintf(&text, "y = %.6f", N_VMaxNorm(y)) > 0);
  puts(text);
  free(text);
  SUNLinSolFree(slow_solver);
  SUNLinSolFree(solver);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return 0;
}
