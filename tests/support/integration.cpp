#include "support/integration.hpp"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef DECSTEP_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <algorithm>
#include <cmath>
#include <limits>

namespace decstep::test {
namespace {

constexpr int kKrylovDimension = 30;

void record(int flag, const char* /*module*/, const char* function, char* text, void* data) {
  Integration::of(data).messages.push_back({flag, function, text});
}

int fill(Integration& run, const Function& function, double t, In y, SUNMatrix matrix) {
  const auto size = static_cast<std::size_t>(N_VGetLength(run.state));
  Values entries(size * size);
  const int flag = function(t, y, entries.data());
  return flag != 0 ? flag : Integration::store(entries, matrix);
}

int fill_jacobian(double t, N_Vector y, N_Vector, SUNMatrix matrix, void* data, N_Vector, N_Vector,
                  N_Vector) {
  Integration& run = Integration::of(data);
  return fill(run, run.ode.jacobian, t, N_VGetArrayPointer(y), matrix);
}

int fill_mass(double t, SUNMatrix matrix, void* data, N_Vector, N_Vector, N_Vector) {
  Integration& run = Integration::of(data);
  return fill(run, run.ode.mass, t, nullptr, matrix);
}

int mass_times(N_Vector v, N_Vector product, double t, void* data) {
  const auto size = static_cast<std::size_t>(N_VGetLength(v));
  Values entries(size * size);
  const int flag = Integration::of(data).ode.mass(t, nullptr, entries.data());
  N_VConst(0, product);
  for (std::size_t k = 0; k < entries.size(); ++k) {
    N_VGetArrayPointer(product)[k / size] += entries[k] * N_VGetArrayPointer(v)[k % size];
  }
  return flag;
}

int store_sparse(const Values& entries, sunindextype size, SUNMatrix matrix) {
  const auto count = std::count_if(entries.begin(), entries.end(), [](double entry) { return entry != 0; });
  if (count > SM_NNZ_S(matrix) && SUNSparseMatrix_Reallocate(matrix, count) != 0) return -1;
  sunindextype next = 0;
  for (sunindextype outer = 0; outer < size; ++outer) {
    SM_INDEXPTRS_S(matrix)[outer] = next;
    for (sunindextype inner = 0; inner < size; ++inner) {
      const double entry =
          SM_SPARSETYPE_S(matrix) == CSR_MAT ? entries[outer * size + inner] : entries[inner * size + outer];
      if (entry == 0) continue;
      SM_INDEXVALS_S(matrix)[next] = inner;
      SM_DATA_S(matrix)[next++] = entry;
    }
  }
  SM_INDEXPTRS_S(matrix)[size] = next;
  return 0;
}

}  // namespace

Integration::Integration(Ode problem, const char* scheme, Solver solver)
    : ode(std::move(problem)), t(ode.t0) {
#if DECSTEP_SUNDIALS_AT_LEAST(7, 0)
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  state = vector(ode.y0);
  create(scheme, solver);
}

void Integration::create(const char* scheme, Solver solver) {
  DeCStepFree(&mem);
  mem = DeCStepCreate(ode.fe ? fe : nullptr, ode.fi ? fi : nullptr, ode.t0, state, context);
  if (mem == nullptr) return;
  DeCStepSetErrHandlerFn(mem, record, this);
  DeCStepSetUserData(mem, this);
  DeCStepSetSchemeName(mem, scheme);
  DeCStepSStolerances(mem, 1e-8, 1e-10);
  DeCStepSetMaxNumSteps(mem, 100000);
  if (ode.fi && solver != Solver::none) attach(solver);
}

Integration::~Integration() {
  DeCStepFree(&mem);
  for (const auto& release : releases_) release();
  SUNContext_Free(&context);
}

int Integration::fe(double t, N_Vector y, N_Vector f, void* user_data) {
  return of(user_data).ode.fe(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
}

int Integration::fi(double t, N_Vector y, N_Vector f, void* user_data) {
  return of(user_data).ode.fi(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
}

int Integration::evolve_fixed(double tout, int steps) {
  DeCStepSetFixedStep(mem, (tout - t) / steps);
  DeCStepSetStopTime(mem, tout);
  return evolve(tout);
}

int Integration::reinitialise() {
  t = ode.t0;
  return DeCStepReInit(mem, ode.fe ? fe : nullptr, ode.fi ? fi : nullptr, ode.t0, vector(ode.y0));
}

int Integration::reset(double time, const Values& values) {
  t = time;
  return DeCStepReset(mem, time, vector(values));
}

long Integration::count(int (*getter)(void*, long*)) const {
  long value = -1;
  getter(mem, &value);
  return value;
}

std::string Integration::error() const {
  const auto last =
      std::find_if(messages.rbegin(), messages.rend(), [](const Message& each) { return each.flag < 0; });
  return last != messages.rend() ? last->text : "";
}

std::string Integration::warnings() const {
  std::string all;
  for (const Message& message : messages) {
    if (message.flag == ARK_WARNING) all += message.text + '\n';
  }
  return all;
}

int Integration::attach(Solver solver, int preconditioning) {
  matrix = new_matrix(solver);
  linear_solver = new_solver(solver, matrix, preconditioning);
  const int flag = DeCStepSetLinearSolver(mem, linear_solver, matrix);
  return flag == 0 && matrix != nullptr && ode.jacobian ? DeCStepSetJacFn(mem, fill_jacobian) : flag;
}

int Integration::attach_mass(Solver solver, bool time_dependent, int preconditioning) {
  SUNMatrix mass = new_matrix(solver);
  const int flag = DeCStepSetMassLinearSolver(mem, new_solver(solver, mass, preconditioning), mass,
                                              time_dependent ? SUNTRUE : SUNFALSE);
  if (flag != 0) return flag;
  return mass != nullptr ? DeCStepSetMassFn(mem, fill_mass)
                         : DeCStepSetMassTimes(mem, nullptr, mass_times, this);
}

int Integration::attach_roots(int count, Function g) {
  roots = std::move(g);
  return DeCStepRootInit(mem, count, [](double time, N_Vector y, double* values, void* data) {
    return of(data).roots(time, N_VGetArrayPointer(y), values);
  });
}

N_Vector Integration::vector(const Values& values) {
  N_Vector made = N_VNew_Serial(static_cast<sunindextype>(values.size()), context);
  std::copy(values.begin(), values.end(), N_VGetArrayPointer(made));
  releases_.emplace_back([made] { N_VDestroy(made); });
  return made;
}

SUNMatrix Integration::new_matrix(Solver solver) {
  const sunindextype size = N_VGetLength(state);
  if (solver == Solver::dense) return own(SUNDenseMatrix(size, size, context));
  if (solver == Solver::band) return own(SUNBandMatrix(size, size - 1, size - 1, context));
  if (solver != Solver::klu_csc && solver != Solver::klu_csr) return nullptr;
  return own(SUNSparseMatrix(size, size, size, solver == Solver::klu_csc ? CSC_MAT : CSR_MAT, context));
}

SUNLinearSolver Integration::new_solver(Solver solver, SUNMatrix matrix, int preconditioning) {
  switch (solver) {
    case Solver::dense:
      return own(SUNLinSol_Dense(state, matrix, context));
    case Solver::band:
      return own(SUNLinSol_Band(state, matrix, context));
#ifdef DECSTEP_HAVE_KLU
    case Solver::klu_csc:
    case Solver::klu_csr:
      return own(SUNLinSol_KLU(state, matrix, context));
#endif
    case Solver::gmres:
      return own(SUNLinSol_SPGMR(state, preconditioning, kKrylovDimension, context));
    case Solver::fgmres:
      return own(SUNLinSol_SPFGMR(state, preconditioning, kKrylovDimension, context));
    case Solver::bicgstab:
      return own(SUNLinSol_SPBCGS(state, preconditioning, kKrylovDimension, context));
    case Solver::tfqmr:
      return own(SUNLinSol_SPTFQMR(state, preconditioning, kKrylovDimension, context));
    case Solver::pcg:
      return own(SUNLinSol_PCG(state, preconditioning, kKrylovDimension, context));
    default:
      return nullptr;
  }
}

SUNLinearSolver Integration::own(SUNLinearSolver solver) {
  releases_.emplace_back([solver] { SUNLinSolFree(solver); });
  return solver;
}

SUNNonlinearSolver Integration::own(SUNNonlinearSolver solver) {
  releases_.emplace_back([solver] { SUNNonlinSolFree(solver); });
  return solver;
}

SUNMatrix Integration::own(SUNMatrix matrix) {
  releases_.emplace_back([matrix] { SUNMatDestroy(matrix); });
  return matrix;
}

Values Integration::values_of(N_Vector vector) {
  In data = N_VGetArrayPointer(vector);
  return {data, data + N_VGetLength(vector)};
}

Values Integration::entries(const Function& function, double time, In at) const {
  const auto size = static_cast<std::size_t>(N_VGetLength(state));
  Values all(size * size);
  function(time, at, all.data());
  return all;
}

int Integration::store(const Values& entries, SUNMatrix matrix) {
  const auto size = static_cast<sunindextype>(std::lround(std::sqrt(entries.size())));
  if (SUNMatGetID(matrix) == SUNMATRIX_SPARSE) return store_sparse(entries, size, matrix);
  for (sunindextype i = 0; i < size; ++i) {
    for (sunindextype j = 0; j < size; ++j) {
      if (SUNMatGetID(matrix) == SUNMATRIX_DENSE) {
        SM_ELEMENT_D(matrix, i, j) = entries[i * size + j];
      } else if (j - i <= SM_UBAND_B(matrix) && i - j <= SM_LBAND_B(matrix)) {
        SM_ELEMENT_B(matrix, i, j) = entries[i * size + j];
      }
    }
  }
  return 0;
}

double distance(const Values& a, const Values& b) {
  double largest = a.size() == b.size() ? 0 : std::numeric_limits<double>::quiet_NaN();
  for (std::size_t i = 0; i < a.size() && !std::isnan(largest); ++i) {
    if (!(std::abs(a[i] - b[i]) <= largest)) largest = std::abs(a[i] - b[i]);
  }
  return largest;
}

}  // namespace decstep::test
