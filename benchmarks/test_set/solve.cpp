#include "solve.hpp"

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <array>
#include <memory>

#include "problems/matrices.hpp"
#include "problems/sundials_version.hpp"

namespace decstep::test_set {
namespace {

using problems::check;

template <class Handle>
using Owner = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

SUNContext new_context() {
  SUNContext context = nullptr;
  check(problems::create_context(&context), "creating the context");
  return context;
}

// What the user of any of the integrators holds, and the user data of their callbacks.
struct Bench {
  struct MassEntry {
    std::size_t row;
    std::size_t column;
    double value;
  };

  Bench(const Case& problem, double rtol, bool analytic) : problem(problem), rtol(rtol), analytic(analytic) {
    std::copy(problem.initial.begin(), problem.initial.end(), NV_DATA_S(y));
    for (std::size_t i = 0; i < problem.mass.size(); ++i) {
      for (std::size_t k = 0; k < problem.mass.size(); ++k) {
        if (problem.mass[i][k] != 0) mass.push_back({i, k, problem.mass[i][k]});
      }
    }
  }

  [[nodiscard]] double end_time() const { return problem.reference.back().t; }

  // `evolve(t_out, &t)` is the integrator's own.
  template <class Evolve>
  void visit_checkpoints(const Evolve& evolve) {
    for (const Checkpoint& checkpoint : problem.reference) {
      double t = 0;
      run.flag = evolve(checkpoint.t, &t);
      if (!run.finished()) return;
      run.states.emplace_back(NV_DATA_S(y), NV_DATA_S(y) + size);
    }
  }

  const Case& problem;
  double rtol;
  bool analytic;
  sunindextype size = static_cast<sunindextype>(problem.initial.size());
  Owner<SUNContext> context{new_context(), [](SUNContext handle) { SUNContext_Free(&handle); }};
  Owner<N_Vector> y{N_VNew_Serial(size, context.get()), N_VDestroy};
  Owner<SUNMatrix> matrix{SUNDenseMatrix(size, size, context.get()), SUNMatDestroy};
  Owner<SUNLinearSolver> solver{SUNLinSol_Dense(y.get(), matrix.get(), context.get()),
                                [](SUNLinearSolver handle) { SUNLinSolFree(handle); }};
  std::vector<MassEntry> mass;
  Run run;
};

Bench& bench_of(void* data) { return *static_cast<Bench*>(data); }

int rhs(double t, N_Vector y, N_Vector f, void* data) {
  ++bench_of(data).run.evaluations;
  return bench_of(data).problem.rhs(t, NV_DATA_S(y), NV_DATA_S(f));
}

int jacobian(double t, N_Vector y, N_Vector /*f*/, SUNMatrix matrix, void* data, N_Vector /*work1*/,
             N_Vector /*work2*/, N_Vector /*work3*/) {
  bench_of(data).problem.jacobian(t, NV_DATA_S(y), matrix);
  return 0;
}

int mass(double /*t*/, SUNMatrix matrix, void* data, N_Vector /*work1*/, N_Vector /*work2*/,
         N_Vector /*work3*/) {
  for (const auto& [row, column, value] : bench_of(data).mass) {
    problems::DenseView{matrix}(row, column) = value;
  }
  return 0;
}

// f - M y'
int residual(double t, N_Vector y, N_Vector slope, N_Vector r, void* data) {
  const int flag = rhs(t, y, r, data);
  for (const auto& [row, column, value] : bench_of(data).mass) {
    NV_DATA_S(r)[row] -= value * NV_DATA_S(slope)[column];
  }
  return flag;
}

int residual_jacobian(double t, double cj, N_Vector y, N_Vector /*slope*/, N_Vector /*r*/, SUNMatrix matrix,
                      void* data, N_Vector /*work1*/, N_Vector /*work2*/, N_Vector /*work3*/) {
  bench_of(data).problem.jacobian(t, NV_DATA_S(y), matrix);
  const problems::DenseView j(matrix);
  for (const auto& [row, column, value] : bench_of(data).mass) j(row, column) -= cj * value;
  return 0;
}

// The four integrators spell these calls alike, but for the prefix that `NAME` adds.
#define DECSTEP_CONFIGURE(NAME, jacobian_function)                                                 \
  check(NAME(SetUserData)(memory, &bench), "setting the user data");                               \
  check(NAME(SStolerances)(memory, bench.rtol, bench.problem.atol(bench.rtol)), "the tolerances"); \
  check(NAME(SetMaxNumSteps)(memory, bench.problem.max_steps), "limiting the steps");              \
  check(NAME(SetStopTime)(memory, bench.end_time()), "setting the stop time");                     \
  check(NAME(SetLinearSolver)(memory, bench.solver.get(), bench.matrix.get()), "the solver");      \
  check(NAME(SetJacFn)(memory, bench.analytic ? (jacobian_function) : nullptr), "the Jacobian")
#define DECSTEP_OURS(name) DeCStep##name
#define DECSTEP_CVODE(name) CVode##name
#define DECSTEP_IDA(name) IDA##name

void run_decstep(Bench& bench) {
  const Owner<SUNMatrix> mass_matrix(bench.mass.empty() ? nullptr : SUNMatClone(bench.matrix.get()),
                                     SUNMatDestroy);
  void* memory = DeCStepCreate(nullptr, rhs, 0, bench.y.get(), bench.context.get());
  const Owner<void*> owner(memory, [](void* handle) { DeCStepFree(&handle); });
  DECSTEP_CONFIGURE(DECSTEP_OURS, jacobian);
  if (mass_matrix) {
    check(DeCStepSetMassLinearSolver(memory, nullptr, mass_matrix.get(), SUNFALSE), "the mass matrix");
    check(DeCStepSetMassFn(memory, mass), "the mass function");
  }
  bench.visit_checkpoints(
      [&](double t_out, double* t) { return DeCStepEvolve(memory, t_out, bench.y.get(), t, ARK_NORMAL); });
  DeCStepGetNumSteps(memory, &bench.run.steps);
}

void run_arkstep(Bench& bench) {
  void* memory = ARKStepCreate(nullptr, rhs, 0, bench.y.get(), bench.context.get());
  const Owner<void*> owner(memory, [](void* handle) { DECSTEP_ARKSTEP(Free)(&handle); });
  DECSTEP_CONFIGURE(DECSTEP_ARKSTEP, jacobian);
  DECSTEP_ARKSTEP(SetMaxHnilWarns)(memory, -1);
  bench.visit_checkpoints([&](double t_out, double* t) {
    return DECSTEP_ARKSTEP(Evolve)(memory, t_out, bench.y.get(), t, ARK_NORMAL);
  });
  DECSTEP_ARKSTEP(GetNumSteps)(memory, &bench.run.steps);
}

void run_cvode(Bench& bench) {
  void* memory = CVodeCreate(CV_BDF, bench.context.get());
  const Owner<void*> owner(memory, [](void* handle) { CVodeFree(&handle); });
  check(CVodeInit(memory, rhs, 0, bench.y.get()), "starting CVODE");
  DECSTEP_CONFIGURE(DECSTEP_CVODE, jacobian);
  CVodeSetMaxHnilWarns(memory, -1);
  bench.visit_checkpoints(
      [&](double t_out, double* t) { return CVode(memory, t_out, bench.y.get(), t, CV_NORMAL); });
  CVodeGetNumSteps(memory, &bench.run.steps);
}

void run_ida(Bench& bench) {
  const Owner<N_Vector> slope(N_VClone(bench.y.get()), N_VDestroy);
  std::copy(bench.problem.initial_slope.begin(), bench.problem.initial_slope.end(), NV_DATA_S(slope));
  void* memory = IDACreate(bench.context.get());
  const Owner<void*> owner(memory, [](void* handle) { IDAFree(&handle); });
  check(IDAInit(memory, residual, 0, bench.y.get(), slope.get()), "starting IDA");
  DECSTEP_CONFIGURE(DECSTEP_IDA, residual_jacobian);
  bench.visit_checkpoints([&](double t_out, double* t) {
    return IDASolve(memory, t_out, t, bench.y.get(), slope.get(), IDA_NORMAL);
  });
  IDAGetNumSteps(memory, &bench.run.steps);
}

}  // namespace

const char* name_of(Code code) {
  constexpr std::array<const char*, 4> kNames{"DeCStep", "ARKStep", "CVODE", "IDA"};
  return kNames.at(static_cast<std::size_t>(code));
}

Run solve(const Case& problem, Code code, double rtol, bool analytic_jacobian) {
  constexpr std::array<void (*)(Bench&), 4> kRunners{run_decstep, run_arkstep, run_cvode, run_ida};
  Bench bench(problem, rtol, analytic_jacobian);
  kRunners.at(static_cast<std::size_t>(code))(bench);
  return std::move(bench.run);
}

}  // namespace decstep::test_set
