#include "vectors/front.hpp"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef DECSTEP_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "problems/sundials_version.hpp"

namespace decstep::test {
namespace {

bool is_on_device(N_Vector vector) { return vector->ops->nvgetdevicearraypointer != nullptr; }

int jacobian(double /*t*/, N_Vector y, N_Vector /*f*/, SUNMatrix matrix, void* /*user_data*/,
             N_Vector /*work1*/, N_Vector /*work2*/, N_Vector /*work3*/) {
  const double* u = Front::data(y);
  Front::fill_tridiagonal(matrix, Front::kDiffusion,
                          [u](sunindextype i) { return -2 * Front::kDiffusion - 3 * u[i] * u[i]; });
  return 0;
}

void keep_error(int flag, const char* /*module*/, const char* /*function*/, char* message, void* user_data) {
  if (flag < 0) Front::of(user_data).error = message;
}

}  // namespace

Front::Front() { problems::create_context(&context); }

Front::~Front() {
  DeCStepFree(&mem);
  std::for_each(releases_.rbegin(), releases_.rend(), [](const auto& release) { release(); });
  SUNContext_Free(&context);
}

double* Front::data(N_Vector vector) {
  return is_on_device(vector) ? N_VGetDeviceArrayPointer(vector) : N_VGetArrayPointer(vector);
}

void Front::adopt(N_Vector state, sunindextype count, sunindextype first) {
  releases_.emplace_back([state] { N_VDestroy(state); });
  y = state;
  points = count;
  for (sunindextype i = 0; i < count; ++i) {
    const auto x = static_cast<double>(first + i);
    data(y)[i] = 0.5 * std::sin(0.3 * x) + 0.3 * std::cos(0.07 * x);
  }
}

void Front::adopt_serial(sunindextype count) { adopt(N_VNew_Serial(count, context), count); }

void Front::start(const char* scheme, Solver solver) {
  mem = DeCStepCreate(fe, fi, 0, y, context);
  if (DeCStepSetErrHandlerFn(mem, keep_error, this) != 0 || DeCStepSetUserData(mem, this) != 0 ||
      DeCStepSetSchemeName(mem, scheme) != 0 || DeCStepSStolerances(mem, kTolerance, kTolerance) != 0 ||
      DeCStepSetMaxNumSteps(mem, 100000) != 0 || attach(solver) != 0) {
    throw std::runtime_error("The integrator could not be set up: " + error);
  }
}

int Front::attach(Solver solver) {
  if (solver == Solver::none) return 0;
  SUNMatrix matrix = new_matrix(solver);
  if (const int flag = DeCStepSetLinearSolver(mem, new_solver(solver, matrix), matrix)) return flag;
  if (solver == Solver::preconditioned) return DeCStepSetPreconditioner(mem, nullptr, precondition);
  return matrix != nullptr ? DeCStepSetJacFn(mem, jacobian) : 0;
}

long Front::count(int (*getter)(void*, long*)) const {
  long value = 0;
  if (getter(mem, &value) != 0) throw std::runtime_error("A counter could not be read: " + error);
  return value;
}

N_Vector Front::constant(double value) {
  N_Vector vector = N_VClone(y);
  releases_.emplace_back([vector] { N_VDestroy(vector); });
  N_VConst(value, vector);
  return vector;
}

SUNMatrix Front::new_matrix(Solver solver) {
  SUNMatrix matrix = nullptr;
  if (solver == Solver::dense) matrix = SUNDenseMatrix(points, points, context);
  if (solver == Solver::band) matrix = SUNBandMatrix(points, 1, 1, context);
  if (solver == Solver::klu) matrix = SUNSparseMatrix(points, points, 3 * points, CSR_MAT, context);
  if (matrix != nullptr) releases_.emplace_back([matrix] { SUNMatDestroy(matrix); });
  return matrix;
}

SUNLinearSolver Front::new_host_solver(Solver solver, SUNMatrix matrix) {
  N_Vector host = N_VNew_Serial(points, context);
  releases_.emplace_back([host] { N_VDestroy(host); });
#ifdef DECSTEP_HAVE_KLU
  if (solver == Solver::klu) return own(SUNLinSol_KLU(host, matrix, context));
#endif
  return own(solver == Solver::band ? SUNLinSol_Band(host, matrix, context)
                                    : SUNLinSol_Dense(host, matrix, context));
}

SUNLinearSolver Front::new_solver(Solver solver, SUNMatrix matrix) {
  if (matrix == nullptr) {
    return own(SUNLinSol_SPGMR(y, solver == Solver::gmres ? SUN_PREC_NONE : SUN_PREC_LEFT, 20, context));
  }
  SUNLinearSolver host = new_host_solver(solver, matrix);
  return is_on_device(y) ? own(DeCStepStagedSolver(y, host, context)) : host;
}

SUNLinearSolver Front::own(SUNLinearSolver solver) {
  releases_.emplace_back([solver] { SUNLinSolFree(solver); });
  return solver;
}

SUNNonlinearSolver Front::own(SUNNonlinearSolver solver) {
  releases_.emplace_back([solver] { SUNNonlinSolFree(solver); });
  return solver;
}

int Front::fe(double /*t*/, N_Vector u, N_Vector f, void* user_data) {
  std::copy_n(data(u), of(user_data).points, data(f));
  return 0;
}

int Front::fi(double /*t*/, N_Vector u, N_Vector f, void* user_data) {
  const Front& front = of(user_data);
  const sunindextype n = front.points;
  const double* in = data(u);
  double* out = data(f);
  const auto beyond = front.exchange ? front.exchange(in[0], in[n - 1]) : std::array<double, 2>{};
  for (sunindextype i = 0; i < n; ++i) {
    const double sum = (i > 0 ? in[i - 1] : beyond[0]) + (i + 1 < n ? in[i + 1] : beyond[1]);
    out[i] = kDiffusion * (sum - 2 * in[i]) - in[i] * in[i] * in[i];
  }
  return 0;
}

// Inverts the diffusion on this process's points, by elimination.
int Front::precondition(double /*t*/, N_Vector /*u*/, N_Vector /*f*/, N_Vector r, N_Vector z, double gamma,
                        double /*delta*/, int /*side*/, void* user_data) {
  const sunindextype n = of(user_data).points;
  const double beside = gamma * kDiffusion;
  const double* in = data(r);
  double* out = data(z);
  std::vector<double> ratios(n);
  for (sunindextype i = 0; i < n; ++i) {
    const double pivot = 1 + 2 * beside - (i > 0 ? beside * ratios[i - 1] : 0);
    ratios[i] = beside / pivot;
    out[i] = (in[i] + (i > 0 ? beside * out[i - 1] : 0)) / pivot;
  }
  for (sunindextype i = n - 2; i >= 0; --i) out[i] += ratios[i] * out[i + 1];
  return 0;
}

void Front::fill_tridiagonal(SUNMatrix matrix, double beside,
                             const std::function<double(sunindextype)>& diagonal) {
  const SUNMatrix_ID kind = SUNMatGetID(matrix);
  const sunindextype n = kind == SUNMATRIX_DENSE  ? SM_ROWS_D(matrix)
                         : kind == SUNMATRIX_BAND ? SM_ROWS_B(matrix)
                                                  : SM_ROWS_S(matrix);
  sunindextype stored = 0;
  for (sunindextype i = 0; i < n; ++i) {
    for (sunindextype j = std::max<sunindextype>(i - 1, 0); j < std::min(i + 2, n); ++j) {
      const double value = i == j ? diagonal(i) : beside;
      if (kind == SUNMATRIX_DENSE) SM_ELEMENT_D(matrix, i, j) = value;
      if (kind == SUNMATRIX_BAND) SM_ELEMENT_B(matrix, i, j) = value;
      if (kind != SUNMATRIX_SPARSE) continue;
      SM_INDEXVALS_S(matrix)[stored] = j;
      SM_DATA_S(matrix)[stored++] = value;
      SM_INDEXPTRS_S(matrix)[i + 1] = stored;
    }
  }
  if (kind == SUNMATRIX_SPARSE) SM_INDEXPTRS_S(matrix)[0] = 0;
}

std::vector<double> reference_front() {
  Front front;
  front.adopt_serial(Front::kPoints);
  void* mem = ARKStepCreate(Front::fe, Front::fi, 0, front.y, front.context);
  SUNMatrix matrix = front.new_matrix(Front::Solver::band);
  DECSTEP_ARKSTEP(SetUserData)(mem, &front);
  DECSTEP_ARKSTEP(SetOrder)(mem, 5);
  DECSTEP_ARKSTEP(SStolerances)(mem, 1e-10, 1e-10);
  DECSTEP_ARKSTEP(SetLinearSolver)(mem, front.new_solver(Front::Solver::band, matrix), matrix);
  DECSTEP_ARKSTEP(SetJacFn)(mem, jacobian);
  DECSTEP_ARKSTEP(SetStopTime)(mem, Front::kEnd);
  const int flag = DECSTEP_ARKSTEP(Evolve)(mem, Front::kEnd, front.y, &front.t, ARK_NORMAL);
  DECSTEP_ARKSTEP(Free)(&mem);
  if (flag < 0) throw std::runtime_error("ARKStep failed");
  return front.values();
}

std::vector<double> serial_front(const char* scheme) {
  Front front;
  front.adopt_serial(Front::kPoints);
  front.start(scheme, Front::Solver::band);
  if (front.evolve() != ARK_SUCCESS) throw std::runtime_error(front.error);
  return front.values();
}

double gap(const std::vector<double>& part, const std::vector<double>& whole, std::size_t first) {
  if (part.empty() || first + part.size() > whole.size()) return INFINITY;
  double squares = 0;
  for (std::size_t i = 0; i < part.size(); ++i) squares += std::pow(part[i] - whole[first + i], 2);
  return std::sqrt(squares / static_cast<double>(part.size()));
}

}  // namespace decstep::test
