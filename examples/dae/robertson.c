/* Robertson's kinetics as an index-1 DAE: the conservation of mass stands in for the third rate equation.
 * The initial values break it on purpose, so the integrator corrects y3 and warns. */
#include <decstep/decstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunlinsol/sunlinsol_dense.h>

static int rhs(sunrealtype t, N_Vector state, N_Vector slope, void* user_data) {
  const sunrealtype* y = N_VGetArrayPointer(state);
  sunrealtype* f = N_VGetArrayPointer(slope);
  (void)t, (void)user_data;
  f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
  f[1] = -f[0] - 3e7 * y[1] * y[1];
  f[2] = y[0] + y[1] + y[2] - 1;
  return 0;
}

/* M = diag(1, 1, 0), into a matrix of zeros. */
static int mass(sunrealtype t, SUNMatrix M, void* user_data, N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)t, (void)user_data, (void)work1, (void)work2, (void)work3;
  SM_ELEMENT_D(M, 0, 0) = SM_ELEMENT_D(M, 1, 1) = 1;
  return 0;
}

int main(void) {
  SUNContext context;
#if DECSTEP_SUNDIALS_AT_LEAST(7, 0)
  if (SUNContext_Create(SUN_COMM_NULL, &context) != 0) return 1;
#else
  if (SUNContext_Create(NULL, &context) != 0) return 1;
#endif
  N_Vector state = N_VNew_Serial(3, context);
  sunrealtype* y = N_VGetArrayPointer(state);
  y[0] = 1, y[1] = 0, y[2] = 0.5;
  SUNMatrix A = SUNDenseMatrix(3, 3, context);
  SUNMatrix M = SUNDenseMatrix(3, 3, context);
  SUNLinearSolver solver = SUNLinSol_Dense(state, A, context);

  void* mem = DeCStepCreate(NULL, rhs, 0, state, context);
  int failed = DeCStepSStolerances(mem, 1e-8, 1e-14) || DeCStepSetLinearSolver(mem, solver, A) ||
               DeCStepSetMassLinearSolver(mem, NULL, M, SUNFALSE) || DeCStepSetMassFn(mem, mass);
  for (int decade = -1; decade <= 11 && !failed; ++decade) {
    sunrealtype t;
    failed = DeCStepEvolve(mem, pow(10, decade), state, &t, ARK_NORMAL) < 0;
    printf("t = %-6g  y = %.6e  %.6e  %.6e\n", t, y[0], y[1], y[2]);
  }
  const double error = fabs(y[0] / 2.083340149701255e-8 - 1);
  printf("y1 differs from the value in the Bari test set by a relative %.1e\n", error);

  DeCStepFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(M);
  SUNMatDestroy(A);
  N_VDestroy(state);
  SUNContext_Free(&context);
  return failed || !(error < 1e-4);
}
