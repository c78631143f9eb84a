/* Solves y' = cos t - 1000 (y - sin t) from y(0) = 0, and succeeds if y(1) is sin 1 and the versions agree.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include <decstep/decstep.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

static int forcing(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  (void)y;
  (void)user_data;
  NV_Ith_S(ydot, 0) = cos(t);
  return 0;
}

static int relaxation(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  (void)user_data;
  NV_Ith_S(ydot, 0) = -1000 * (NV_Ith_S(y, 0) - sin(t));
  return 0;
}

static int header_has_version(const char* expected) {
  char parts[32];
  snprintf(parts, sizeof parts, "%d.%d.%d", DECSTEP_VERSION_MAJOR, DECSTEP_VERSION_MINOR,
           DECSTEP_VERSION_PATCH);
  return strcmp(expected, parts) == 0 && strcmp(expected, DECSTEP_VERSION) == 0;
}

int main(int argc, char** argv) {
  if (argc != 2 || !header_has_version(argv[1])) {
    fprintf(stderr, "The argument must be the header's version, %s.\n", DECSTEP_VERSION);
    return 1;
  }

  SUNContext ctx = NULL;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx) != 0) return 1;
  N_Vector y = N_VNew_Serial(1, ctx);
  N_VConst(0, y);
  SUNMatrix matrix = SUNDenseMatrix(1, 1, ctx);
  SUNLinearSolver solver = SUNLinSol_Dense(y, matrix, ctx);

  void* mem = DeCStepCreate(forcing, relaxation, 0, y, ctx);
  sunrealtype t = 0;
  int flag = DeCStepSStolerances(mem, 1e-8, 1e-8);
  if (flag == ARK_SUCCESS) flag = DeCStepSetLinearSolver(mem, solver, matrix);
  if (flag == ARK_SUCCESS) flag = DeCStepEvolve(mem, 1, y, &t, ARK_NORMAL);
  const double error = fabs(NV_Ith_S(y, 0) - sin(1.0));
  printf("flag %d, error %.1e at t = %g\n", flag, error, t);

  DeCStepFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag == ARK_SUCCESS && error < 1e-6 ? 0 : 1;
}
