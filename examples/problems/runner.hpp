// One solve of a problem by a contender, and the measures of its result.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "problems/integrator.hpp"

namespace decstep::problems {

struct Settings {
  Accuracy accuracy;
  std::vector<double> output_times;  // Increasing, and inside the interval.
  bool stop_at_outputs = false;      // Ends a step on each of them, so that nothing is interpolated.
  // Called with the time after each step from the last output time on. False abandons the run.
  std::function<bool(double)> on_step;

  explicit Settings(double rtol = 1e-6, double fixed_step = 0) : accuracy{rtol, fixed_step} {}
};

enum class Outcome { kFinished, kFailed, kAbandoned };

struct Result {
  Outcome outcome = Outcome::kFinished;
  int flag = 0;         // Of a failure,
  std::string message;  // and what failed.
  State state;          // At the end time, if the run finished.
  std::vector<State> outputs;
  Counts counts;

  [[nodiscard]] bool finished() const { return outcome == Outcome::kFinished; }
  void record(const Failure& failure);
};

// Advances to the stop time, which must have been set, one step at a time if there is an on_step.
Outcome run_to_stop(Integrator& integrator, double stop_time, const std::function<bool(double)>& on_step);

// Creates the integrator, takes it from the problem's initial state to a stop at its end time, and frees it.
Result integrate(Workspace& workspace, const Contender& contender, const Settings& settings);
Result integrate(Problem& problem, const Contender& contender, const Settings& settings);

// A contender that shares no code with DeCStep and can afford a very tight tolerance on this problem.
Contender reference_contender(const Problem& problem);

// In the 2-norm. Infinite if the lengths differ, as they do after a run that did not finish.
double relative_error(const State& state, const State& reference);

// The error in SUNDIALS' weighted norm, in which 1 is the tolerance.
double error_over_tolerance(const State& state, const State& reference, double rtol, double atol);

// What malloc has handed out and not got back, or zero where the C library does not say.
std::size_t heap_bytes();

}  // namespace decstep::problems
