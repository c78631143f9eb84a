// The OpenMP vector, and work on several nodes at once.
#include <sundials/sundials_config.h>

#if defined(DECSTEP_HAVE_OPENMP) && defined(SUNDIALS_NVECTOR_OPENMP)
#include <gtest/gtest.h>
#include <nvector/nvector_openmp.h>

#include <atomic>
#include <cmath>
#include <stdexcept>
#include <thread>

#include "support/integration.hpp"
#include "vectors/front.hpp"

namespace decstep::test {
namespace {

using Linear = Front::Solver;

Values on_openmp_vector(const char* scheme, Linear solver, int threads, int node_threads = 1) {
  Front run;
  run.adopt(N_VNew_OpenMP(Front::kPoints, threads, run.context), Front::kPoints);
  run.start(scheme, solver);
  DeCStepSetNumThreads(run, node_threads);
  EXPECT_EQ(run.evolve(), ARK_SUCCESS) << run.error;
  return run.values();
}

TEST(OpenMpVector, gives_the_common_answer) {
  const Values serial = serial_front();
  for (const char* scheme : {"radau", "sDeCdu"}) {
    EXPECT_LT(gap(on_openmp_vector(scheme, Linear::band, 2), serial), Front::kAgreement) << scheme;
  }
  EXPECT_LT(gap(on_openmp_vector("radau", Linear::preconditioned, 2), serial), Front::kAgreement);
}

TEST(OpenMpVector, one_thread_equals_the_serial_vector) {
  EXPECT_EQ(gap(on_openmp_vector("radau", Linear::band, 1), serial_front()), 0);
}

TEST(OpenMpVector, a_thread_count_always_gives_the_same_bits) {
  const Values first = on_openmp_vector("radau", Linear::band, 2);
  EXPECT_EQ(gap(on_openmp_vector("radau", Linear::band, 2), first), 0);
  EXPECT_EQ(gap(on_openmp_vector("radau", Linear::band, 2, 2), first), 0);
}

std::pair<Values, std::vector<long>> with_parallel_nodes(const char* scheme, Linear solver, double step,
                                                         int threads) {
  Front run;
  run.adopt_serial(61);
  run.start(scheme, solver);
  DeCStepSStolerances(run, 1e-5, 1e-5);
  DeCStepSetFixedStep(run, step);
  EXPECT_EQ(DeCStepSetNumThreads(run, threads), ARK_SUCCESS);
  EXPECT_EQ(run.evolve(), ARK_SUCCESS) << run.error;
  std::vector<long> counts(2);
  DeCStepGetNumRhsEvals(run, &counts[0], &counts[1]);
  for (auto* getter : {DeCStepGetNumStepAttempts, DeCStepGetNumSweeps, DeCStepGetNumLinSolves,
                       DeCStepGetNumLinSolvSetups, DeCStepGetNumNonlinSolvIters}) {
    counts.push_back(run.count(getter));
  }
  return {run.values(), counts};
}

TEST(ParallelNodes, equal_the_serial_run_bit_for_bit) {
  std::vector<Linear> solvers{Linear::dense, Linear::band, Linear::preconditioned};
#ifdef DECSTEP_HAVE_KLU
  solvers.push_back(Linear::klu);
#endif
  for (const char* scheme : kSeven) {
    for (const Linear solver : solvers) {
      for (const double step : {0.0, 0.25}) {
        EXPECT_EQ(with_parallel_nodes(scheme, solver, step, 3), with_parallel_nodes(scheme, solver, step, 1))
            << scheme << ", solver " << static_cast<int>(solver) << ", step " << step;
      }
    }
  }
}

// y′ = −y, with a call of `visit` whenever a thread other than the caller's evaluates it.
Ode watched_decay(const std::function<int()>& visit) {
  const auto decay = [visit, caller = std::this_thread::get_id()](double, In y, Out f) {
    f[0] = -y[0];
    return std::this_thread::get_id() != caller ? visit() : 0;
  };
  return {nullptr, decay, {1.0}};
}

TEST(ParallelNodes, use_a_second_thread_only_when_asked) {
  for (const char* scheme : {"radau", "bDeC"}) {
    for (const int threads : {1, 2}) {
      std::atomic<int> visits = 0;
      Integration run(watched_decay([&] { return ++visits, 0; }), scheme);
      DeCStepSetNumThreads(run, threads);
      ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
      EXPECT_EQ(visits > 0, threads > 1) << scheme;
    }
  }
}

TEST(ParallelNodes, a_failure_on_another_thread_is_reported_and_the_run_can_go_on) {
  for (const char* scheme : {"radau", "bDeC"}) {
    for (const bool throws : {false, true}) {
      Integration run(watched_decay([&] { return throws ? throw std::runtime_error("broken") : -1; }),
                      scheme);
      DeCStepSetNumThreads(run, 2);
      EXPECT_EQ(run.evolve(1), ARK_RHSFUNC_FAIL) << scheme;
      DeCStepSetNumThreads(run, 1);
      ASSERT_EQ(run.evolve(1), ARK_SUCCESS) << run.error();
      EXPECT_NEAR(run.y(0), std::exp(-1), 1e-7) << scheme;
    }
  }
}

}  // namespace
}  // namespace decstep::test
#endif
