// Usage: allen_cahn_cuda [gmres|klu]
// Allen–Cahn on a periodic grid, u′ = −(0.2, 0.1) · ∇u + [0.01 Δu + 10 (u − u³)], with the bracket implicit
// and both parts evaluated by kernels. GMRES runs on the device; KLU runs on the host, with staged solves.
// The result is checked against the same run on the host. Without a GPU it exits with 77, for skipped.
#include <cuda_runtime.h>
#include <decstep/decstep.h>
#include <nvector/nvector_cuda.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef DECSTEP_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

namespace {

constexpr int kNx = 128;
constexpr int kNy = 64;
constexpr int kSize = kNx * kNy;
constexpr double kDx = 6.283185307179586 / kNx;
constexpr double kDiffusion = 0.01 / (kDx * kDx);
constexpr double kRate = 10;
constexpr double kTolerance = 1e-8;
constexpr int kBlock = 256;
constexpr int kSkipped = 77;

using Field = std::vector<double>;

__host__ __device__ int neighbour(int p, int right, int up) {
  return (p % kNx + right + kNx) % kNx + (p / kNx + up + kNy) % kNy * kNx;
}

struct Advection {
  __host__ __device__ static double at(const double* u, int p) {
    return -(0.2 * (u[p] - u[neighbour(p, -1, 0)]) + 0.1 * (u[p] - u[neighbour(p, 0, -1)])) / kDx;
  }
};

struct DiffusionAndReaction {
  __host__ __device__ static double at(const double* u, int p) {
    const double around =
        u[neighbour(p, -1, 0)] + u[neighbour(p, 1, 0)] + u[neighbour(p, 0, -1)] + u[neighbour(p, 0, 1)];
    return kDiffusion * (around - 4 * u[p]) + kRate * (u[p] - u[p] * u[p] * u[p]);
  }
};

template <class Part>
__global__ void evaluate(const double* u, double* f) {
  const int p = blockIdx.x * blockDim.x + threadIdx.x;
  if (p < kSize) f[p] = Part::at(u, p);
}

// The kernel goes to the default stream, as the vector's own do, so there is nothing to wait for.
template <class Part>
int right_hand_side(sunrealtype /*t*/, N_Vector u, N_Vector f, void* /*user_data*/) {
  if (N_VGetVectorID(u) == SUNDIALS_NVEC_SERIAL) {
    for (int p = 0; p < kSize; ++p) NV_Ith_S(f, p) = Part::at(NV_DATA_S(u), p);
    return 0;
  }
  evaluate<Part>
      <<<(kSize + kBlock - 1) / kBlock, kBlock>>>(N_VGetDeviceArrayPointer(u), N_VGetDeviceArrayPointer(f));
  return cudaGetLastError() == cudaSuccess ? 0 : -1;
}

// The matrix is on the host, so the state comes down first. The user data is a field to hold it.
int jacobian(sunrealtype /*t*/, N_Vector state, N_Vector /*f*/, SUNMatrix matrix, void* user_data,
             N_Vector /*work1*/, N_Vector /*work2*/, N_Vector /*work3*/) {
  Field& u = *static_cast<Field*>(user_data);
  if (N_VBufPack(state, u.data()) != 0) return -1;
  sunindextype stored = 0;
  for (int p = 0; p < kSize; ++p) {
    SM_INDEXPTRS_S(matrix)[p] = stored;
    std::array<int, 5> columns{p, neighbour(p, -1, 0), neighbour(p, 1, 0), neighbour(p, 0, -1),
                               neighbour(p, 0, 1)};
    std::sort(columns.begin(), columns.end());
    for (const int column : columns) {
      SM_INDEXVALS_S(matrix)[stored] = column;
      SM_DATA_S(matrix)[stored++] = column == p ? kRate * (1 - 3 * u[p] * u[p]) - 4 * kDiffusion : kDiffusion;
    }
  }
  SM_INDEXPTRS_S(matrix)[kSize] = stored;
  return 0;
}

// The library that failed has already printed the cause.
void check(int flag) {
  if (flag < 0) std::exit(1);
}

// The same calls serve either kind of vector.
Field solve(N_Vector y, bool use_klu, SUNContext context) {
  Field u(kSize);
  for (int p = 0; p < kSize; ++p) {
    const double x = kDx * (p % kNx);
    const double z = kDx * (p / kNx);
    u[p] = 0.05 * (std::sin(3 * x) * std::cos(4 * z) + 0.5 * std::cos(5 * x + 2 * z));
  }
  check(N_VBufUnpack(y, u.data()));

  void* mem = DeCStepCreate(right_hand_side<Advection>, right_hand_side<DiffusionAndReaction>, 0, y, context);
  check(DeCStepSetUserData(mem, &u));
  check(DeCStepSStolerances(mem, kTolerance, kTolerance));
  SUNMatrix matrix = nullptr;
  SUNLinearSolver klu = nullptr;
#ifdef DECSTEP_HAVE_KLU
  if (use_klu) {
    N_Vector host = N_VMake_Serial(kSize, u.data(), context);
    matrix = SUNSparseMatrix(kSize, kSize, 5 * kSize, CSR_MAT, context);
    klu = SUNLinSol_KLU(host, matrix, context);
    N_VDestroy(host);
  }
#endif
  SUNLinearSolver solver =
      use_klu ? DeCStepStagedSolver(y, klu, context) : SUNLinSol_SPGMR(y, SUN_PREC_NONE, 10, context);
  check(DeCStepSetLinearSolver(mem, solver, matrix));
  if (use_klu) check(DeCStepSetJacFn(mem, jacobian));

  sunrealtype t = 0;
  long steps = 0;
  check(DeCStepEvolve(mem, 1, y, &t, ARK_NORMAL));
  check(DeCStepGetNumSteps(mem, &steps));
  std::printf("%ld steps, largest value %.8f\n", steps, N_VMaxNorm(y));
  check(N_VBufPack(y, u.data()));

  DeCStepFree(&mem);
  SUNLinSolFree(solver);
  SUNLinSolFree(klu);
  SUNMatDestroy(matrix);
  N_VDestroy(y);
  return u;
}

}  // namespace

int main(int argc, char** argv) {
  const std::string solver = argc > 1 ? argv[1] : "gmres";
  if (argc > 2 || (solver != "gmres" && solver != "klu")) {
    std::fputs("Usage: allen_cahn_cuda [gmres|klu]\n", stderr);
    return 2;
  }
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  check(SUNContext_Create(SUN_COMM_NULL, &context));
#else
  check(SUNContext_Create(nullptr, &context));
#endif
  std::printf("Host: ");
  const Field expected = solve(N_VNew_Serial(kSize, context), solver == "klu", context);

  int devices = 0;
  if (cudaGetDeviceCount(&devices) != cudaSuccess || devices == 0) {
    std::puts("Device: skipped, as there is no GPU.");
    SUNContext_Free(&context);
    return kSkipped;
  }
  N_Vector y = N_VNew_Cuda(kSize, context);
  // With these a linear combination is one kernel, and the norms of a sweep make the host wait once.
  check(N_VEnableFusedOps_Cuda(y, SUNTRUE));
  std::printf("Device: ");
  const Field found = solve(y, solver == "klu", context);
  SUNContext_Free(&context);

  // The reaction amplifies early errors by up to e¹⁰.
  const bool agree = std::equal(found.begin(), found.end(), expected.begin(),
                                [](double a, double b) { return std::abs(a - b) < 1e4 * kTolerance; });
  std::puts(agree ? "The two agree." : "The two differ.");
  return agree ? 0 : 1;
}
