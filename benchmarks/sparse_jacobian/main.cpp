// Allen-Cahn with KLU: the time of a whole run with difference quotients over
// that with the analytic Jacobian.
#include <decstep/decstep.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>

#include "problems/catalogue.hpp"
#include "problems/runner.hpp"

namespace {

using namespace decstep::problems;

enum Source : std::size_t { kAnalytic, kGiven, kDetected, kSources };

struct Measure {
  double seconds = HUGE_VAL;
  long probes = 0;
  long quotients = 0;
  long jacobians = 0;
  State state;
};

// The time includes the colouring and the detection.
Measure run(Problem& problem, Source source, double rtol) {
  Workspace workspace(problem);
  const Callbacks callbacks = workspace.callbacks();
  const std::unique_ptr<_generic_SUNMatrix, void (*)(SUNMatrix)> pattern(SUNMatClone(workspace.matrix()),
                                                                         SUNMatDestroy);
  problem.jacobian(problem.traits().initial.data(), pattern.get());

  Measure measure;
  const auto start = std::chrono::steady_clock::now();
  void* mem = DeCStepCreate(callbacks.explicit_rhs, callbacks.implicit_rhs, 0, workspace.vector(),
                            workspace.context());
  const std::unique_ptr<void, void (*)(void*)> owner(mem, [](void* handle) { DeCStepFree(&handle); });
  check(DeCStepSetUserData(mem, &workspace), "setting the user data");
  check(DeCStepSStolerances(mem, rtol, rtol), "setting the tolerances");
  check(DeCStepSetLinearSolver(mem, workspace.solver(), workspace.matrix()), "attaching KLU");
  if (source == kAnalytic) check(DeCStepSetJacFn(mem, callbacks.jacobian), "setting the Jacobian");
  if (source == kGiven) check(DeCStepSetJacSparsity(mem, pattern.get()), "setting the pattern");
  if (source == kDetected) check(DeCStepDetectJacSparsity(mem), "detecting the pattern");
  DeCStepGetNumLinRhsEvals(mem, &measure.probes);
  double t = 0;
  check(DeCStepEvolve(mem, problem.traits().end_time, workspace.vector(), &t, ARK_NORMAL), "the integration");
  measure.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  DeCStepGetNumLinRhsEvals(mem, &measure.quotients);
  DeCStepGetNumJacEvals(mem, &measure.jacobians);
  measure.state = workspace.state();
  return measure;
}

void compare(std::size_t ny, double rtol) {
  const auto problem = make_allen_cahn(2 * ny, ny, Solver::kKlu);
  std::array<Measure, kSources> best;
  for (std::size_t round = 0; round < std::max<std::size_t>(2, 160 / ny); ++round) {
    for (const Source source : {kAnalytic, kGiven, kDetected}) {
      Measure measure = run(*problem, source, rtol);
      if (measure.seconds < best[source].seconds) best[source] = std::move(measure);
    }
  }
  const auto& [analytic, given, detected] = best;
  std::printf("| %zu × %zu | %ld | %.3f s | %.2f | %ld | %.2f | %.0e |\n", 2 * ny, ny,
              given.quotients / given.jacobians, analytic.seconds, given.seconds / analytic.seconds,
              detected.probes, detected.seconds / analytic.seconds,
              relative_error(given.state, analytic.state));
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const double rtol = argc > 1 ? std::stod(argv[1]) : 1e-6;
    const std::size_t largest = argc > 2 ? std::stoul(argv[2]) : 100;
    std::printf("SUNDIALS %s, rtol %g. The ratios are times over that with the analytic Jacobian.\n\n",
                SUNDIALS_VERSION, rtol);
    std::printf(
        "| Grid | Evaluations per Jacobian | Analytic | Ratio, given pattern | Evaluations to detect | "
        "Ratio, detected | Difference |\n|---|--:|--:|--:|--:|--:|--:|\n");
    for (const std::size_t ny : {16U, 32U, 50U, 100U}) {
      if (ny <= largest) compare(ny, rtol);
    }
    return 0;
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "%s\nusage: sparse_jacobian_cost [RTOL [MOST_ROWS_OF_THE_GRID]]\n",
                                   error.what()));
    return 2;
  }
}
