// The Van der Pol oscillator at steps too long for it.
#include "paper/experiments.hpp"
#include "paper/fixed_step.hpp"
#include "problems/catalogue.hpp"
#include "problems/runner.hpp"

namespace decstep::paper {
namespace {

constexpr double kSweepTolerance = 1e-6;
constexpr int kSamples = 1200;  // A multiple of each number of steps.

void write_reference(Problem& problem, Csv& csv) {
  Settings settings(1e-12);
  settings.stop_at_outputs = true;
  for (int k = 1; k < kSamples; ++k) {
    settings.output_times.push_back(problem.traits().end_time * k / kSamples);
  }
  const Result result = integrate(problem, reference_contender(problem), settings);
  if (!result.finished()) throw std::runtime_error("no reference: " + result.message);
  csv.row("reference", "", kSamples, 0, problem.traits().initial[0], 0);
  for (std::size_t k = 0; k < result.outputs.size(); ++k) {
    csv.row("reference", "", kSamples, settings.output_times[k], result.outputs[k][0], 0);
  }
  csv.row("reference", "", kSamples, problem.traits().end_time, result.state[0], 0);
}

// A run that fails keeps the rows that it has, and the plot marks where it ends.
void write_run(Workspace& workspace, const Method& method, int steps, Csv& csv) {
  FixedStepRun run(workspace, method, workspace.problem().traits().end_time / steps, kNewtonTolerance);
  csv.row(method.scheme, method.variant(), steps, 0, workspace.state()[0], 0);
  try {
    while (!run.finished()) {
      run.step();
      csv.row(method.scheme, method.variant(), steps, run.time(), workspace.state()[0], run.last_sweeps());
    }
  } catch (const Failure& failure) {
    show_progress(method.label() + ": " + failure.what());
  }
}

}  // namespace

void van_der_pol(const Options& options) {
  const auto problem = make_van_der_pol();
  Workspace workspace(*problem);
  Csv csv(options, "van_der_pol", "scheme,variant,steps,t,y,sweeps");
  write_reference(*problem, csv);
  for (const int steps : {30, 80, 150, 300}) {
    show_progress(std::to_string(steps) + " steps");
    for (const char* scheme : kSchemes) write_run(workspace, {scheme, 5}, steps, csv);
    for (const char* scheme : kAdaptiveSchemes) {
      write_run(workspace, {scheme, kMostSweeps, kSweepTolerance}, steps, csv);
    }
  }
}

}  // namespace decstep::paper
