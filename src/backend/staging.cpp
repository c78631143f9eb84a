#include "backend/staging.hpp"

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <numeric>

#include "backend/error.hpp"

namespace decstep {
namespace {

struct Staging {
  SUNLinearSolver host_solver;
  Owned<N_Vector> b;
  Owned<N_Vector> x;
  int own_flag = 0;  // Set if the last call failed here, not in the host solver.
};

Staging& staging_of(SUNLinearSolver solver) { return *static_cast<Staging*>(solver->content); }

bool packs_into(N_Vector vector, sunindextype length) {
  if (vector == nullptr || vector->ops == nullptr) return false;
  const auto& ops = *vector->ops;
  sunindextype bytes = 0;
  return ops.nvbufsize != nullptr && ops.nvbufpack != nullptr && ops.nvbufunpack != nullptr &&
         N_VBufSize(vector, &bytes) == 0 && static_cast<std::size_t>(bytes) == length * sizeof(double);
}

int set_up(SUNLinearSolver solver, SUNMatrix matrix) {
  Staging& staging = staging_of(solver);
  const sunindextype rows = shape_of(matrix).first;
  staging.own_flag = rows >= 0 && rows != NV_LENGTH_S(staging.b) ? ARKLS_ILL_INPUT : 0;
  return staging.own_flag != 0 ? staging.own_flag : SUNLinSolSetup(staging.host_solver, matrix);
}

int solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b, double tolerance) {
  Staging& staging = staging_of(solver);
  const sunindextype length = NV_LENGTH_S(staging.b);
  staging.own_flag = ARK_VECTOROP_ERR;
  if (!packs_into(b, length) || !packs_into(x, length) || N_VBufPack(b, NV_DATA_S(staging.b)) != 0) {
    return staging.own_flag;
  }
  const int flag = SUNLinSolSolve(staging.host_solver, matrix, staging.x.get(), staging.b.get(), tolerance);
  if (flag == 0 && N_VBufUnpack(x, NV_DATA_S(staging.x)) != 0) return staging.own_flag;
  staging.own_flag = 0;
  return flag;
}

sunindextype last_flag(SUNLinearSolver solver) {
  const Staging& staging = staging_of(solver);
  return staging.own_flag != 0 ? staging.own_flag : SUNLinSolLastFlag(staging.host_solver);
}

int destroy(SUNLinearSolver solver) {
  delete static_cast<Staging*>(solver->content);
  SUNLinSolFreeEmpty(solver);
  return 0;
}

Owned<N_Vector> new_serial(sunindextype length, SUNContext context) {
  Owned<N_Vector> vector(N_VNew_Serial(length, context));
  if (!vector) throw Error(ARK_MEM_FAIL, "could not allocate a host vector");
  return vector;
}

// SUNDIALS 6.4's ManyVector packs its third part over its second, which would give wrong solutions.
void require_round_trip(N_Vector model, const Staging& staging) {
  const sunindextype length = NV_LENGTH_S(staging.b);
  double* sent = NV_DATA_S(staging.b);
  double* received = NV_DATA_S(staging.x);
  std::iota(sent, sent + length, 1.0);
  std::fill_n(received, length, 0.0);
  const Owned<N_Vector> probe = clone(model);
  if (N_VBufUnpack(probe.get(), sent) != 0 || N_VBufPack(probe.get(), received) != 0 ||
      !std::equal(sent, sent + length, received)) {
    throw Error(ARK_ILL_INPUT, "the vector's N_VBufPack does not give back what its N_VBufUnpack was given");
  }
}

}  // namespace

void require_packed_length(N_Vector vector, sunindextype length) {
  if (packs_into(vector, length)) return;
  throw Error(
      ARK_ILL_INPUT,
      "staging needs a vector that lies on one process and has N_VBufSize, N_VBufPack and N_VBufUnpack");
}

Owned<SUNLinearSolver> make_staging_adaptor(N_Vector model, SUNLinearSolver host_solver, SUNContext context) {
  if (model == nullptr || host_solver == nullptr || context == nullptr) {
    throw Error(ARK_ILL_INPUT, "the vector, the host solver or the context is NULL");
  }
  if (host_solver->ops->gettype == nullptr || host_solver->ops->solve == nullptr ||
      SUNLinSolGetType(host_solver) != SUNLINEARSOLVER_DIRECT) {
    throw Error(ARK_ILL_INPUT,
                "only a direct solver can be staged; Krylov solvers take device vectors as they are");
  }
  const sunindextype length = model->ops->nvgetlength != nullptr ? N_VGetLength(model) : 0;
  if (length < 1 || model->ops->nvclone == nullptr) {
    throw Error(ARK_ILL_INPUT, "the vector is empty, or lacks N_VGetLength or N_VClone");
  }
  require_packed_length(model, length);
  auto staging = std::make_unique<Staging>(
      Staging{host_solver, new_serial(length, context), new_serial(length, context)});
  require_round_trip(model, *staging);

  Owned<SUNLinearSolver> solver(SUNLinSolNewEmpty(context));
  if (!solver) throw Error(ARK_MEM_FAIL, "could not allocate a linear solver");
  solver->content = staging.release();
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  solver->ops->getid = [](SUNLinearSolver) { return SUNLINEARSOLVER_CUSTOM; };
  solver->ops->initialize = [](SUNLinearSolver self) {
    return SUNLinSolInitialize(staging_of(self).host_solver);
  };
  solver->ops->setup = set_up;
  solver->ops->solve = solve;
  solver->ops->lastflag = last_flag;
  solver->ops->free = destroy;
  return solver;
}

SUNLinearSolver staged_host_solver(SUNLinearSolver solver) {
  const bool staged = solver != nullptr && solver->ops->setup == set_up && solver->ops->solve == solve;
  return staged ? staging_of(solver).host_solver : nullptr;
}

}  // namespace decstep
