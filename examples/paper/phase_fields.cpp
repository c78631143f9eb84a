#include "paper/phase_fields.hpp"

#include <cmath>
#include <numeric>

namespace decstep::paper {
namespace {

double mean(const State& u) {
  return std::accumulate(u.begin(), u.end(), 0.0) / static_cast<double>(u.size());
}

}  // namespace

FieldStudy::FieldStudy(const Options& options, const std::string& name, const Grid& grid)
    : grid_(grid),
      runs_(options, name + "_runs",
            "label,seconds,steps,sweeps,evaluations,setups,solves,linear_iterations"),
      steps_(options, name + "_steps", "label,t,sweeps,mass_drift"),
      fields_(options, name + "_fields", "label,t,u along one row of the grid", 7) {}

std::vector<Frame> FieldStudy::add(const Method& method, FixedStepRun& run, const Workspace& workspace) {
  constexpr std::size_t kStepsPerReport = 15;
  const double mass = mean(workspace.state());
  std::vector<Frame> frames;
  const std::clock_t start = std::clock();
  while (!run.finished()) {
    run.step();
    const State u = workspace.state();
    frames.push_back({run.time(), run.last_sweeps(), mean(u) - mass, u});
    if (frames.size() % kStepsPerReport == 0 && seconds_since(start) > 5) {
      show_progress(method.label() + ": t = " + std::to_string(run.time()).substr(0, 4));
    }
  }
  const Counts counts = run.counts();
  runs_.row(method.label(), seconds_since(start), counts.steps, counts.sweeps,
            counts.explicit_evaluations + counts.implicit_evaluations, counts.setups, counts.solves,
            counts.linear_iterations);
  show_progress(method.label() + ": done in " + std::to_string(std::lround(seconds_since(start))) + " s");
  for (const Frame& frame : frames) steps_.row(method.label(), frame.t, frame.sweeps, frame.mass_drift);
  add_field(method.label(), frames.back());
  return frames;
}

void FieldStudy::add_field(const std::string& label, const Frame& frame) {
  for (std::size_t j = 0; j < grid_.ny; ++j) {
    fields_.row(label, frame.t, Columns{&frame.u[j * grid_.nx], grid_.nx});
  }
}

void allen_cahn(const Options& options) {
  // Far below the differences between these runs.
  constexpr double kTolerance = 1e-8;
  const Grid grid{2 * options.rows, options.rows};
  FieldStudy study(options, "allen_cahn", grid);
  const auto add = [&](Problem&& problem, const Method& method) {
    Workspace workspace(problem);
    FixedStepRun run(workspace, method, kFieldStep, kTolerance);
    study.add(method, run, workspace);
  };
  add(AllenCahn<2>(grid), {"sDeC", 2});
  add(AllenCahn<3>(grid), {"sDeCu", 3});
  for (const char* scheme : {"sDeC", "sDeCu", "sDeCdu"}) add(AllenCahn<5>(grid), {scheme, 5});
  add(AllenCahn<5>(grid), {"sDeCu", 5, kFieldSweepTolerance});
}

}  // namespace decstep::paper
