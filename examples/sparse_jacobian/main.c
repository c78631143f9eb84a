/* Fisher's equation u_t = D lap u + u (1 - u) on a periodic square, with KLU and no Jacobian function. It is
 * solved twice: from the pattern of the five-point stencil, and from a detected pattern. */
#include <decstep/decstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunlinsol/sunlinsol_klu.h>

enum { SIDE = 40, SIZE = SIDE * SIDE, POINTS = 5 };

/* Point p itself, then its four neighbours. */
static sunindextype stencil(int p, int k) {
  static const int dx[POINTS] = {0, 1, SIDE - 1, 0, 0};
  static const int dy[POINTS] = {0, 0, 0, 1, SIDE - 1};
  return (p / SIDE + dy[k]) % SIDE * SIDE + (p + dx[k]) % SIDE;
}

static int rhs(sunrealtype t, N_Vector state, N_Vector slope, void* user_data) {
  const sunrealtype* u = N_VGetArrayPointer(state);
  sunrealtype* f = N_VGetArrayPointer(slope);
  (void)t, (void)user_data;
  for (int p = 0; p < SIZE; ++p) {
    f[p] = u[p] * (1 - u[p]);
    for (int k = 1; k < POINTS; ++k) f[p] += 0.01 * SIZE * (u[stencil(p, k)] - u[p]);
  }
  return 0;
}

/* Only the indices matter, in any order within a row. */
static int give_pattern(void* mem, SUNContext context) {
  SUNMatrix pattern = SUNSparseMatrix(SIZE, SIZE, POINTS * SIZE, CSR_MAT, context);
  for (int p = 0; p < SIZE; ++p) {
    SUNSparseMatrix_IndexPointers(pattern)[p + 1] = POINTS * (p + 1);
    for (int k = 0; k < POINTS; ++k) SUNSparseMatrix_IndexValues(pattern)[POINTS * p + k] = stencil(p, k);
  }
  const int flag = DeCStepSetJacSparsity(mem, pattern);
  SUNMatDestroy(pattern);
  return flag;
}

/* Returns the mean of u at the end, or NaN after a failure. */
static double solve(int detect, SUNContext context) {
  N_Vector u = N_VNew_Serial(SIZE, context);
  N_VConst(0, u);
  N_VGetArrayPointer(u)[0] = 1;
  SUNMatrix matrix = SUNSparseMatrix(SIZE, SIZE, POINTS * SIZE, CSR_MAT, context);
  SUNLinearSolver solver = SUNLinSol_KLU(u, matrix, context);
  void* mem = DeCStepCreate(NULL, rhs, 0, u, context);

  sunrealtype t;
  long probes = 0, quotients = 0, jacobians = 0;
  const int failed = DeCStepSStolerances(mem, 1e-6, 1e-9) || DeCStepSetLinearSolver(mem, solver, matrix) ||
                     (detect ? DeCStepDetectJacSparsity(mem) : give_pattern(mem, context)) ||
                     DeCStepGetNumLinRhsEvals(mem, &probes) || DeCStepEvolve(mem, 8, u, &t, ARK_NORMAL) ||
                     DeCStepGetNumLinRhsEvals(mem, &quotients) || DeCStepGetNumJacEvals(mem, &jacobians);
  const double mean = failed ? NAN : N_VL1Norm(u) / SIZE;
  if (!failed) {
    printf("%s pattern: mean %.6f, %ld evaluations to find it, %ld for each Jacobian of %d columns\n",
           detect ? "Detected" : "Given", mean, probes, (quotients - probes) / jacobians, SIZE);
  }
  DeCStepFree(&mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(u);
  return mean;
}

int main(void) {
  SUNContext context;
#if DECSTEP_SUNDIALS_AT_LEAST(7, 0)
  if (SUNContext_Create(SUN_COMM_NULL, &context) != 0) return 1;
#else
  if (SUNContext_Create(NULL, &context) != 0) return 1;
#endif
  const double given = solve(0, context);
  const double detected = solve(1, context);
  SUNContext_Free(&context);
  return !(fabs(given - detected) < 1e-6);
}
