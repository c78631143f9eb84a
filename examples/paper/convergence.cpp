// Error against step size and time, on the two problems with an exact solution.
#include <ctime>

#include "paper/experiments.hpp"
#include "paper/fixed_step.hpp"
#include "problems/advection_diffusion.hpp"
#include "problems/vibrating.hpp"

namespace decstep::paper {
namespace {

constexpr double kSweepTolerance = 1e-7;
constexpr int kHighestOrder = 9;

// One row for each run, timed from creating the integrator to freeing it.
class Study {
 public:
  Study(const Options& options, const std::string& name)
      : csv_(options, name, "scheme,variant,step,error,seconds,steps,sweeps,evaluations,solves"),
        repeats_(options.quick ? 1 : 3),
        budget_(options.quick ? 0.002 : 0.01) {}

  template <class Solvable>
  void add(const Solvable& problem, Workspace& workspace, const Method& method, double step) {
    Counts counts;
    const double seconds = least_time([&] {
      FixedStepRun run(workspace, method, step, kNewtonTolerance);
      run.finish();
      counts = run.counts();
    });
    write(method.scheme, method.variant(), step, problem.error(workspace.state()), seconds, counts);
  }

  // The default method, and the five settings of which the best counts as tuned ARKStep. All choose their own
  // steps. Tolerances stop falling once the error has, or once a run has grown too long for the plots.
  template <class Solvable>
  void add_peers(const Solvable& problem, Workspace& workspace) {
    constexpr double kLongestRun = 0.05;
    for (const Contender& contender :
         {Contender::decstep(), Contender::arkstep(3, 1), Contender::arkstep(4, 0), Contender::arkstep(4, 1),
          Contender::arkstep(5, 0), Contender::arkstep(5, 1)}) {
      const bool ours = contender.family == Family::kDeCStep;
      const std::string variant = std::to_string(contender.order) + '/' + std::to_string(contender.predictor);
      for (int digits = 2; digits <= 13; ++digits) {
        const double rtol = std::pow(10.0, -digits);
        Result result;
        const double seconds = least_time([&] { result = integrate(workspace, contender, Settings(rtol)); });
        const double error = problem.error(result.state);
        write(ours ? "radau" : "ARKStep", ours ? "default" : variant, 0, error, seconds, result.counts);
        if (error > 1e5 * rtol || seconds > kLongestRun) break;
      }
    }
  }

 private:
  template <class Run>
  [[nodiscard]] double least_time(const Run& run) const {
    double least = HUGE_VAL;
    double total = 0;
    for (int repeat = 0; repeat < repeats_ || total < budget_; ++repeat) {
      const std::clock_t start = std::clock();
      run();
      const double seconds = seconds_since(start);
      least = std::min(least, seconds);
      total += seconds;
    }
    return least;
  }

  void write(const std::string& scheme, const std::string& variant, double step, double error, double seconds,
             const Counts& counts) {
    csv_.row(scheme, variant, step, error, seconds, counts.steps, counts.sweeps,
             counts.explicit_evaluations + counts.implicit_evaluations, counts.solves);
  }

  Csv csv_;
  int repeats_;  // At least so many, and for at least so many seconds.
  double budget_;
};

void study_vibrating(const Options& options, int stiffness, int fewest_steps) {
  Study study(options, "vibrating_" + std::to_string(stiffness));
  Vibrating problem(stiffness);
  Workspace workspace(problem);
  for (int steps = fewest_steps; steps <= (options.quick ? 16 : 32) * fewest_steps; steps *= 2) {
    show_progress("k = " + std::to_string(stiffness) + ", " + std::to_string(steps) + " steps");
    const double step = problem.traits().end_time / steps;
    for (int order = 2; order <= kHighestOrder; ++order) {
      for (const char* scheme : kSchemes) study.add(problem, workspace, {scheme, order}, step);
    }
    for (const char* scheme : kAdaptiveSchemes) {
      study.add(problem, workspace, {scheme, kMostSweeps, kSweepTolerance}, step);
    }
  }
  study.add_peers(problem, workspace);
}

// The points are multiples of five, so that a whole number of steps reaches the end.
template <int Order>
void study_advection_diffusion(const Options& options, std::initializer_list<std::size_t> grids) {
  Study study(options, "advection_diffusion_" + std::to_string(Order));
  for (const std::size_t points : grids) {
    show_progress("order " + std::to_string(Order) + ", " + std::to_string(points) + " points");
    AdvectionDiffusion<Order> problem(points);
    Workspace workspace(problem);
    for (const char* scheme : kSchemes) study.add(problem, workspace, {scheme, Order}, problem.cfl_step());
    study.add_peers(problem, workspace);
  }
}

}  // namespace

void vibrating(const Options& options) {
  study_vibrating(options, 10, 32);
  study_vibrating(options, 100, 128);
}

void advection_diffusion(const Options& options) {
  study_advection_diffusion<5>(options, {20, 40, 80, 160, 320});
  study_advection_diffusion<8>(options, {15, 20, 30, 40, 60, 80, 120});
}

}  // namespace decstep::paper
