/*
 * Usage: mpirun -n RANKS allen_cahn_mpi [FILE]
 * Allen–Cahn on a line, split over the ranks and solved by GMRES with the block-band (BBD) preconditioner:
 *   uᵢ′ = uᵢ + [100 (uᵢ₋₁ − 2uᵢ + uᵢ₊₁) − uᵢ³],  with the bracket implicit and zeros beyond the ends.
 * FILE receives the final state, one number to a line.
 */
#include <decstep/decstep.h>
#include <math.h>
#include <mpi.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_spgmr.h>

enum { kPoints = 4099 };
static const double kDiffusion = 100;

/* One rank's stretch of the line. */
typedef struct {
  int rank, ranks;
  sunindextype first, count;
  double before, after; /* The neighbours' nearest values. */
} Stretch;

/* One rank cannot leave alone, since the others would wait for it. */
static void check(int flag) {
  if (flag < 0) MPI_Abort(MPI_COMM_WORLD, 1);
}

static int growth(sunrealtype t, N_Vector u, N_Vector f, void* user_data) {
  (void)t, (void)user_data;
  N_VScale(1, u, f);
  return 0;
}

static int exchange(sunindextype count, sunrealtype t, N_Vector state, void* user_data) {
  Stretch* own = user_data;
  const double* u = N_VGetArrayPointer(state);
  const int left = own->rank > 0 ? own->rank - 1 : MPI_PROC_NULL;
  const int right = own->rank + 1 < own->ranks ? own->rank + 1 : MPI_PROC_NULL;
  (void)t;
  MPI_Sendrecv(u, 1, MPI_DOUBLE, left, 0, &own->after, 1, MPI_DOUBLE, right, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
  MPI_Sendrecv(u + count - 1, 1, MPI_DOUBLE, right, 0, &own->before, 1, MPI_DOUBLE, left, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
  return 0;
}

/* The implicit part without its communication, from which the preconditioner builds this rank's block. */
static int local_damping(sunindextype count, sunrealtype t, N_Vector state, N_Vector slope, void* user_data) {
  const Stretch* own = user_data;
  const double* u = N_VGetArrayPointer(state);
  double* f = N_VGetArrayPointer(slope);
  (void)t;
  for (sunindextype i = 0; i < count; ++i) {
    const double sum = (i > 0 ? u[i - 1] : own->before) + (i + 1 < count ? u[i + 1] : own->after);
    f[i] = kDiffusion * (sum - 2 * u[i]) - u[i] * u[i] * u[i];
  }
  return 0;
}

static int damping(sunrealtype t, N_Vector u, N_Vector f, void* user_data) {
  const Stretch* own = user_data;
  exchange(own->count, t, u, user_data);
  return local_damping(own->count, t, u, f, user_data);
}

/* The ranks take turns. */
static void write_state(const char* path, const Stretch* own, const double* u) {
  for (int turn = 0; turn < own->ranks; ++turn) {
    if (turn == own->rank) {
      FILE* file = fopen(path, turn == 0 ? "w" : "a");
      for (sunindextype i = 0; file != NULL && i < own->count; ++i) fprintf(file, "%.17g\n", u[i]);
      if (file == NULL || fclose(file) != 0) {
        perror(path);
        check(-1);
      }
    }
    MPI_Barrier(MPI_COMM_WORLD);
  }
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  Stretch own = {0};
  MPI_Comm_rank(MPI_COMM_WORLD, &own.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &own.ranks);
  own.first = own.rank * kPoints / own.ranks;
  own.count = (own.rank + 1) * kPoints / own.ranks - own.first;

  MPI_Comm world = MPI_COMM_WORLD;
  SUNContext context;
#if SUNDIALS_VERSION_MAJOR >= 7
  check(SUNContext_Create(world, &context));
#else
  check(SUNContext_Create(&world, &context));
#endif
  N_Vector state = N_VNew_Parallel(world, own.count, kPoints, context);
  double* u = N_VGetArrayPointer(state);
  for (sunindextype i = 0; i < own.count; ++i) {
    const double x = (double)(own.first + i);
    u[i] = 0.5 * sin(0.3 * x) + 0.3 * cos(0.07 * x);
  }

  SUNLinearSolver solver = SUNLinSol_SPGMR(state, SUN_PREC_LEFT, 10, context);
  void* mem = DeCStepCreate(growth, damping, 0, state, context);
  check(DeCStepSetUserData(mem, &own));
  check(DeCStepSStolerances(mem, 1e-8, 1e-8));
  check(DeCStepSetLinearSolver(mem, solver, NULL));
  check(DeCStepBBDPrecInit(mem, own.count, 1, 1, 1, 1, 0, local_damping, exchange));
  sunrealtype t;
  check(DeCStepEvolve(mem, 1, state, &t, ARK_NORMAL));

  long steps, iterations;
  check(DeCStepGetNumSteps(mem, &steps));
  check(DeCStepGetNumLinIters(mem, &iterations));
  const double largest = N_VMaxNorm(state);
  if (own.rank == 0) {
    printf("%d ranks: %ld steps, %ld GMRES iterations, largest value %.8f\n", own.ranks, steps, iterations,
           largest);
  }
  if (argc > 1) write_state(argv[1], &own, u);

  DeCStepFree(&mem);
  SUNLinSolFree(solver);
  N_VDestroy(state);
  SUNContext_Free(&context);
  MPI_Finalize();
  return 0;
}
