#include "support/custom.hpp"

#include <nvector/nvector_serial.h>
#include <sundials/sundials_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmath>

namespace decstep::test {
namespace {

struct Content {
  Integration& run;
  Spy spy;
  SUNMatrix matrix;
  std::vector<sunindextype> pivots;

  int report(const char* operation, N_Vector result) const { return spy ? spy(operation, result) : 0; }
};

template <class Solver>
Content& content(Solver solver) {
  return *static_cast<Content*>(solver->content);
}

Content* new_content(Integration& run, Spy spy) {
  return new Content{run, std::move(spy), run.new_matrix(Solver::dense),
                     std::vector<sunindextype>(run.ode.y0.size())};
}

SUNLinearSolver new_linear_solver(Integration& run, Spy spy) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(run.context);
  solver->content = new_content(run, std::move(spy));
  solver->ops->free = [](SUNLinearSolver self) {
    delete &content(self);
    SUNLinSolFreeEmpty(self);
    return 0;
  };
  return run.own(solver);
}

struct SystemData {
  explicit SystemData(void* mem) {
    flag = DeCStepGetNonlinearSystemData(mem, &t, &predicted, &z, &fi, &gamma, &known, &user_data);
  }

  int flag;
  double t;
  double gamma;
  N_Vector predicted;
  N_Vector z;
  N_Vector fi;
  N_Vector known;
  void* user_data;
};

// x = (I − γ J(z))⁻¹ x
int solve_shifted(Content& own, const SystemData& data, N_Vector x) {
  sunbooleantype evaluated = SUNFALSE;
  form_system(data.t, data.z, nullptr, own.matrix, nullptr, SUNFALSE, &evaluated, data.gamma, data.user_data,
              nullptr, nullptr, nullptr);
  if (SUNDlsMat_denseGETRF(SM_COLS_D(own.matrix), N_VGetLength(x), N_VGetLength(x), own.pivots.data()) != 0) {
    return 1;
  }
  SUNDlsMat_denseGETRS(SM_COLS_D(own.matrix), N_VGetLength(x), own.pivots.data(), N_VGetArrayPointer(x));
  return 0;
}

int solve_by_newton(SUNNonlinearSolver self, N_Vector /*predicted*/, N_Vector correction, N_Vector weights,
                    double tolerance, sunbooleantype /*set_up*/, void* mem) {
  const SystemData data(mem);
  if (data.flag != 0) return -1;
  for (int iteration = 0; iteration < 10; ++iteration) {
    DeCStepComputeState(mem, correction, data.z);
    if (const int flag = Integration::fi(data.t, data.z, data.fi, data.user_data)) return flag;
    N_Vector update = data.fi;
    N_VLinearSum(data.gamma, data.fi, 1, data.known, update);
    N_VLinearSum(1, update, -1, correction, update);
    if (solve_shifted(content(self), data, update) != 0) break;
    N_VLinearSum(1, correction, 1, update, correction);
    if (N_VWrmsNorm(update, weights) <= tolerance) return content(self).report("solve", correction);
  }
  return SUN_NLS_CONV_RECVR;
}

thread_local WatchedVectors* watcher = nullptr;

int watch(const char* operation, N_Vector result) {
  return watcher != nullptr && watcher->spy ? watcher->spy(operation, result) : 0;
}

}  // namespace

SUNLinearSolver new_direct_solver(Integration& run, Spy spy) {
  SUNLinearSolver solver = new_linear_solver(run, std::move(spy));
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  solver->ops->initialize = [](SUNLinearSolver self) { return content(self).report("initialise", nullptr); };
  solver->ops->setup = [](SUNLinearSolver self, SUNMatrix matrix) {
    const sunindextype size = SM_ROWS_D(matrix);
    if (SUNDlsMat_denseGETRF(SM_COLS_D(matrix), size, size, content(self).pivots.data()) != 0) return 1;
    return content(self).report("setup", nullptr);
  };
  solver->ops->solve = [](SUNLinearSolver self, SUNMatrix matrix, N_Vector x, N_Vector b, double) {
    N_VScale(1, b, x);
    SUNDlsMat_denseGETRS(SM_COLS_D(matrix), SM_ROWS_D(matrix), content(self).pivots.data(),
                         N_VGetArrayPointer(x));
    return content(self).report("solve", x);
  };
  return solver;
}

SUNLinearSolver new_embedded_solver(Integration& run) {
  SUNLinearSolver solver = new_linear_solver(run, nullptr);
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_MATRIX_EMBEDDED; };
  solver->ops->solve = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
    const SystemData data(content(self).run);
    N_VScale(1, b, x);
    return data.flag != 0 ? -1 : solve_shifted(content(self), data, x);
  };
  return solver;
}

SUNNonlinearSolver new_own_newton(Integration& run, Spy spy) {
  SUNNonlinearSolver solver = SUNNonlinSolNewEmpty(run.context);
  solver->content = new_content(run, std::move(spy));
  solver->ops->gettype = [](SUNNonlinearSolver) { return SUNNONLINEARSOLVER_ROOTFIND; };
  solver->ops->setsysfn = [](SUNNonlinearSolver, SUNNonlinSolSysFn) { return 0; };
  solver->ops->initialize = [](SUNNonlinearSolver self) {
    return content(self).report("initialise", nullptr);
  };
  solver->ops->setup = [](SUNNonlinearSolver self, N_Vector, void*) {
    return content(self).report("setup", nullptr);
  };
  solver->ops->solve = solve_by_newton;
  solver->ops->free = [](SUNNonlinearSolver self) {
    delete &content(self);
    SUNNonlinSolFreeEmpty(self);
    return 0;
  };
  return run.own(solver);
}

int precondition(double t, N_Vector y, N_Vector /*f*/, N_Vector r, N_Vector z, double gamma, double /*delta*/,
                 int /*side*/, void* user_data) {
  const Integration& run = Integration::of(user_data);
  const Values jacobian = run.entries(run.ode.jacobian, t, N_VGetArrayPointer(y));
  const sunindextype size = N_VGetLength(y);
  for (sunindextype i = 0; i < size; ++i) {
    NV_Ith_S(z, i) = NV_Ith_S(r, i) / (1 - gamma * jacobian[i * size + i]);
  }
  return 0;
}

int jacobian_times(N_Vector v, N_Vector product, double t, N_Vector y, N_Vector /*f*/, void* user_data,
                   N_Vector /*work*/) {
  const Integration& run = Integration::of(user_data);
  const Values jacobian = run.entries(run.ode.jacobian, t, N_VGetArrayPointer(y));
  const sunindextype size = N_VGetLength(y);
  N_VConst(0, product);
  for (sunindextype k = 0; k < size * size; ++k) {
    NV_Ith_S(product, k / size) += jacobian[k] * NV_Ith_S(v, k % size);
  }
  return 0;
}

int form_system(double t, N_Vector y, N_Vector /*f*/, SUNMatrix matrix, SUNMatrix /*mass*/,
                sunbooleantype /*reuse*/, sunbooleantype* evaluated, double gamma, void* user_data, N_Vector,
                N_Vector, N_Vector) {
  const Integration& run = Integration::of(user_data);
  Values entries = run.entries(run.ode.jacobian, t, N_VGetArrayPointer(y));
  const auto stride = static_cast<std::size_t>(N_VGetLength(y)) + 1;
  for (std::size_t k = 0; k < entries.size(); ++k) {
    entries[k] = (k % stride == 0 ? 1 : 0) - gamma * entries[k];
  }
  *evaluated = SUNTRUE;
  return Integration::store(entries, matrix);
}

WatchedVectors::WatchedVectors(Spy spy) : spy(std::move(spy)) { watcher = this; }
WatchedVectors::~WatchedVectors() { watcher = nullptr; }

void WatchedVectors::adopt(Integration& run, const char* scheme, Solver solver) {
  run.state = run.vector(run.ode.y0);
  auto& ops = *run.state->ops;
  ops.nvclone = [](N_Vector model) -> N_Vector {
    if (watch("clone", nullptr) != 0) return nullptr;
    ++watcher->alive;
    N_Vector clone = N_VClone_Serial(model);
    // Nothing may rely on what a new vector holds.
    N_VConst(NAN, clone);
    clone->ops->nvdestroy = [](N_Vector vector) {
      --watcher->alive;
      N_VDestroy_Serial(vector);
    };
    return clone;
  };
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    N_VLinearSum_Serial(a, x, b, y, z);
    watch("linearsum", z);
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector weights) {
    watch("wrmsnorm", nullptr);
    return N_VWrmsNorm_Serial(x, weights);
  };
  run.create(scheme, solver);
}

}  // namespace decstep::test
