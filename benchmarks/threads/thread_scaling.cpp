// Times each job on one thread and on two, in turn, and reports the best of each and their ratio.
#include <benchmark/benchmark.h>
#include <decstep/decstep.h>
#include <nvector/nvector_openmp.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "environment.hpp"
#include "problems/catalogue.hpp"
#include "problems/sundials_version.hpp"
#include "problems/workspace.hpp"

namespace decstep::benchmarks {
namespace {

using problems::Problem;
using problems::State;

constexpr long kSide = 1000;
constexpr long kUnknowns = kSide * kSide;
constexpr int kRounds = 3;

double seconds_of(const std::function<void()>& job) {
  const auto start = std::chrono::steady_clock::now();
  job();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// `job` takes a number of threads and returns its time.
void compare(benchmark::State& state, const std::function<double(int)>& job) try {
  std::array<double, 2> best{INFINITY, INFINITY};
  while (state.KeepRunning()) {
    for (const int threads : {1, 2}) best[threads - 1] = std::min(best[threads - 1], job(threads));
  }
  state.counters = {{"one_thread_s", best[0]}, {"two_threads_s", best[1]}, {"speed_up", best[0] / best[1]}};
} catch (const std::exception& failure) {
  state.SkipWithError(failure.what());
}

// Frees the integrator.
double time_to(double end, void* mem, N_Vector y) {
  int flag = DeCStepSetStopTime(mem, end);
  double t = 0;
  const double seconds = seconds_of([&] { flag = DeCStepEvolve(mem, end, y, &t, ARK_NORMAL); });
  DeCStepFree(&mem);
  if (flag < 0) throw std::runtime_error("the run failed");
  return seconds;
}

// The limit for vector kernels: a = b + c on arrays far larger than the cache.
void memory_bandwidth(benchmark::State& state) {
  constexpr long kLength = 10 * kUnknowns;
  State a(kLength);
  const State b(kLength, 1.0);
  const State c(kLength, 2.0);
  compare(state, [&](int threads) {
    return seconds_of([&] {
#pragma omp parallel for num_threads(threads)
      for (long i = 0; i < kLength; ++i) a[i] = b[i] + c[i];
      benchmark::DoNotOptimize(a.data());
    });
  });
  for (const std::string threads : {"one_thread", "two_threads"}) {
    state.counters[threads + "_GB_per_s"] = 3e-9 * sizeof(double) * kLength / state.counters[threads + "_s"];
  }
}

// u′ = 10 Δu + u − u³ on a periodic grid of unit spacing, on the vector's threads.
int allen_cahn(double /*t*/, N_Vector state, N_Vector slope, void* /*user_data*/) {
  const double* u = NV_DATA_OMP(state);
#pragma omp parallel for num_threads(NV_NUM_THREADS_OMP(state))
  for (long row = 0; row < kSide; ++row) {
    const double* here = u + row * kSide;
    const double* below = u + (row + kSide - 1) % kSide * kSide;
    const double* above = u + (row + 1) % kSide * kSide;
    double* f = NV_DATA_OMP(slope) + row * kSide;
    const auto at = [&](long i, long left, long right) {
      const double v = here[i];
      f[i] = 10 * (here[left] + here[right] + below[i] + above[i] - 4 * v) + v - v * v * v;
    };
    at(0, kSide - 1, 1);
    for (long i = 1; i + 1 < kSide; ++i) at(i, i - 1, i + 1);
    at(kSide - 1, kSide - 2, 0);
  }
  return 0;
}

void openmp_vector(benchmark::State& state, bool implicit) {
  SUNContext context = nullptr;
  problems::create_context(&context);
  compare(state, [&](int threads) {
    N_Vector y = N_VNew_OpenMP(kUnknowns, threads, context);
    const double wave = 40 * problems::kPi / kSide;
    for (long row = 0; row < kSide; ++row) {
      for (long i = 0; i < kSide; ++i) {
        NV_Ith_OMP(y, row * kSide + i) = 0.5 * std::sin(wave * i) * std::cos(wave * row);
      }
    }
    SUNLinearSolver solver = implicit ? SUNLinSol_SPGMR(y, SUN_PREC_NONE, 10, context) : nullptr;
    void* mem =
        DeCStepCreate(implicit ? nullptr : allen_cahn, implicit ? allen_cahn : nullptr, 0, y, context);
    DeCStepSStolerances(mem, 1e-6, 1e-6);
    if (implicit) DeCStepSetLinearSolver(mem, solver, nullptr);
    const double seconds = time_to(implicit ? 0.05 : 0.2, mem, y);
    SUNLinSolFree(solver);
    N_VDestroy(y);
    return seconds;
  });
  SUNContext_Free(&context);
}

// Parallel nodes must change nothing but the time.
void compare_nodes(benchmark::State& state, Problem& problem, const std::function<void(void*)>& configure) {
  State expected;
  compare(state, [&](int threads) {
    problems::Workspace workspace(problem);
    const problems::Callbacks callbacks = workspace.callbacks();
    void* mem = DeCStepCreate(callbacks.explicit_rhs, callbacks.implicit_rhs, 0, workspace.vector(),
                              workspace.context());
    DeCStepSetUserData(mem, &workspace);
    if (workspace.solver() != nullptr) {
      DeCStepSetLinearSolver(mem, workspace.solver(), workspace.matrix());
      DeCStepSetJacFn(mem, callbacks.jacobian);
    }
    DeCStepSetNumThreads(mem, threads);
    configure(mem);
    const double seconds = time_to(problem.traits().end_time, mem, workspace.vector());
    if (expected.empty()) expected = workspace.state();
    if (workspace.state() != expected) throw std::runtime_error("the result depends on the threads");
    return seconds;
  });
}

// The argument is the order. Orders 4, 5 and 8 have 2, 3 and 4 nodes to solve for.
void bdec_klu(benchmark::State& state) {
  const auto problem = problems::make_allen_cahn(64, 32, problems::Solver::kKlu);
  compare_nodes(state, *problem, [&](void* mem) {
    DeCStepSetSchemeName(mem, "bDeC");
    DeCStepSetOrder(mem, static_cast<int>(state.range(0)));
    DeCStepSStolerances(mem, 1e-8, 1e-8);
    DeCStepSetFixedStep(mem, 0.04);
  });
}

// Kuramoto's oscillators, with a coupling that falls off with distance, so an evaluation takes n² sines. In
// the IMEX form a stiff spring also holds every tenth.
class Oscillators final : public Problem {
 public:
  explicit Oscillators(bool imex)
      : Problem(State(kCount), 10, imex ? problems::Split::kImex : problems::Split::kExplicit,
                imex ? problems::Solver::kBand : problems::Solver::kNone) {}

  void implicit_rhs(double /*t*/, const double* phase, double* f) const override {
    for (int i = 0; i < kCount; ++i) f[i] = i % 10 == 0 ? -kSpring * phase[i] : 0;
  }

  void jacobian(const double* /*phase*/, SUNMatrix matrix) const override {
    for (int i = 0; i < kCount; i += 10) SM_ELEMENT_B(matrix, i, i) = -kSpring;
  }

  void explicit_rhs(double /*t*/, const double* phase, double* f) const override {
    for (int i = 0; i < kCount; ++i) {
      f[i] = std::cos(i);
      for (int j = 0; j < kCount; ++j) f[i] += 0.1 * std::sin(phase[j] - phase[i]) / (1 + std::abs(i - j));
    }
  }

 private:
  static constexpr int kCount = 200;
  static constexpr double kSpring = 1e4;
};

// The argument is the number of digits asked for.
void radau_costly_rhs(benchmark::State& state, bool imex) {
  Oscillators problem(imex);
  const double tolerance = std::pow(10.0, -static_cast<double>(state.range(0)));
  compare_nodes(state, problem, [&](void* mem) { DeCStepSStolerances(mem, tolerance, tolerance); });
}

void in_rounds(benchmark::internal::Benchmark* job) {
  job->Iterations(kRounds)->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK(memory_bandwidth)->Apply(in_rounds);
BENCHMARK_CAPTURE(openmp_vector, explicit, false)->Apply(in_rounds);
BENCHMARK_CAPTURE(openmp_vector, gmres, true)->Apply(in_rounds);
BENCHMARK(bdec_klu)->Arg(4)->Arg(5)->Arg(8)->Apply(in_rounds);
BENCHMARK_CAPTURE(radau_costly_rhs, imex, true)->Arg(4)->Arg(7)->Arg(10)->Apply(in_rounds);
BENCHMARK_CAPTURE(radau_costly_rhs, explicit, false)->Arg(7)->Apply(in_rounds);

}  // namespace
}  // namespace decstep::benchmarks

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  decstep::benchmarks::describe_environment();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
