// Error against step size and time, on the two problems with an exact solution.
#include <algorithm>
#include <ctime>
#include <tuple>

#include "paper/experiments.hpp"
#include "paper/fixed_step.hpp"
#include "problems/advection_diffusion.hpp"
#include "problems/vibrating.hpp"

namespace decstep::paper {
namespace {

constexpr double kSweepTolerance = 1e-7;
constexpr int kHighestOrder = 9;

// One row for each run, timed from creating the integrator to freeing it. A machine's speed drifts over
// seconds, so the whole study is made several times, and each run keeps its least time.
class Study {
 public:
  template <class Round>
  static void make(const Options& options, const std::string& name, const Round& round) {
    Csv csv(options, name, "scheme,variant,step,error,seconds,steps,sweeps,evaluations,solves");
    Study study;
    const int rounds = options.quick ? 1 : 6;
    for (int count = 1; count <= rounds; ++count) {
      show_progress(name + ": round " + std::to_string(count) + " of " + std::to_string(rounds));
      round(study);
    }
    for (const auto& [scheme, variant, step, error, seconds, counts] : study.rows_) {
      csv.row(scheme, variant, step, error, seconds, counts.steps, counts.sweeps,
              counts.explicit_evaluations + counts.implicit_evaluations, counts.solves);
    }
  }

  template <class Solvable>
  void add(const Solvable& problem, Workspace& workspace, const Method& method, double step) {
    Counts counts;
    const double seconds = least_time([&] {
      FixedStepRun run(workspace, method, step, kNewtonTolerance);
      run.finish();
      counts = run.counts();
    });
    keep({method.scheme, method.variant(), step, problem.error(workspace.state()), seconds, counts});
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
        keep({ours ? "radau" : "ARKStep", ours ? "default" : variant, 0, error, seconds, result.counts});
        if (error > 1e5 * rtol || seconds > kLongestRun) break;
      }
    }
  }

 private:
  struct Row {
    std::string scheme;
    std::string variant;
    double step;
    double error;
    double seconds;
    Counts counts;
  };

  template <class Run>
  [[nodiscard]] static double least_time(const Run& run) {
    constexpr double kBudget = 0.002;
    double least = HUGE_VAL;
    for (double total = 0; total < kBudget;) {
      const std::clock_t start = std::clock();
      run();
      const double seconds = seconds_since(start);
      least = std::min(least, seconds);
      total += seconds;
    }
    return least;
  }

  void keep(const Row& row) {
    const auto key = [](const Row& each) {
      return std::tie(each.scheme, each.variant, each.step, each.error);
    };
    const auto same =
        std::find_if(rows_.begin(), rows_.end(), [&](const Row& old) { return key(old) == key(row); });
    if (same == rows_.end()) return rows_.push_back(row);
    same->seconds = std::min(same->seconds, row.seconds);
  }

  std::vector<Row> rows_;
};

void study_vibrating(const Options& options, int stiffness, int fewest_steps) {
  Vibrating problem(stiffness);
  Workspace workspace(problem);
  Study::make(options, "vibrating_" + std::to_string(stiffness), [&](Study& study) {
    for (int steps = fewest_steps; steps <= (options.quick ? 16 : 32) * fewest_steps; steps *= 2) {
      const double step = problem.traits().end_time / steps;
      for (int order = 2; order <= kHighestOrder; ++order) {
        for (const char* scheme : kSchemes) study.add(problem, workspace, {scheme, order}, step);
      }
      for (const char* scheme : kAdaptiveSchemes) {
        study.add(problem, workspace, {scheme, kMostSweeps, kSweepTolerance}, step);
      }
    }
    study.add_peers(problem, workspace);
  });
}

// The points are multiples of five, so that a whole number of steps reaches the end.
template <int Order>
void study_advection_diffusion(const Options& options, std::initializer_list<std::size_t> grids) {
  Study::make(options, "advection_diffusion_" + std::to_string(Order), [&](Study& study) {
    for (const std::size_t points : grids) {
      AdvectionDiffusion<Order> problem(points);
      Workspace workspace(problem);
      for (const char* scheme : kSchemes) study.add(problem, workspace, {scheme, Order}, problem.cfl_step());
      study.add_peers(problem, workspace);
    }
  });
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
