// The time that DeCStep and IDA need to reach the same error on the published DAEs.
#include <chrono>
#include <cstdio>

#include "solve.hpp"
#include "test_set/daes.hpp"

namespace decstep::test_set {
namespace {

constexpr std::array kErrors{1e-3, 1e-5, 1e-7, 1e-9};
constexpr int kTolerances = 17;  // Two in a decade, from 1e-3.
constexpr int kRepeats = 3;

struct Point {
  double error;
  double seconds;
};

// The largest over the components, each relative to its own reference value.
double error_of(const Case& problem, const Run& run) {
  const State& reference = problem.reference.back().y;
  double error = 0;
  for (std::size_t i = 0; i < reference.size(); ++i) {
    const double relative = std::abs(run.states.back()[i] / reference[i] - 1);
    if (!(relative <= error)) error = relative;
  }
  return error;
}

// Stops at the first failure after a run has finished. The time includes creating it.
std::vector<Point> sweep(const Case& problem, Code code) {
  std::vector<Point> points;
  for (int k = 0; k < kTolerances; ++k) {
    Run run;
    double seconds = HUGE_VAL;
    for (int repeat = 0; repeat < kRepeats && run.finished(); ++repeat) {
      const auto start = std::chrono::steady_clock::now();
      run = solve(problem, code, std::pow(10, -3 - 0.5 * k), static_cast<bool>(problem.jacobian));
      seconds =
          std::min(seconds, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    if (run.finished()) points.push_back({error_of(problem, run), seconds});
    if (!run.finished() && !points.empty()) break;
  }
  return points;
}

// Of the quickest run that is at least this accurate.
double time_to_reach(const std::vector<Point>& points, double error) {
  double best = HUGE_VAL;
  for (const Point& point : points) {
    if (point.error <= error) best = std::min(best, point.seconds);
  }
  return best;
}

void print_time(double seconds) {
  std::isfinite(seconds) ? std::printf(" %.3g ms |", 1e3 * seconds) : std::printf(" not reached |");
}

void compare(const Case& problem) {
  const std::vector<Point> ours = sweep(problem, Code::kDeCStep);
  const std::vector<Point> theirs = sweep(problem, Code::kIda);
  for (const double error : kErrors) {
    const double our_time = time_to_reach(ours, error);
    const double their_time = time_to_reach(theirs, error);
    std::printf("| %s | %.0e |", problem.name.c_str(), error);
    print_time(our_time);
    print_time(their_time);
    std::isfinite(our_time + their_time) ? std::printf(" %.2f |\n", their_time / our_time)
                                         : std::printf(" |\n");
  }
}

}  // namespace
}  // namespace decstep::test_set

int main() {
  try {
    std::printf("SUNDIALS %s\n\n| Problem | Error | DeCStep | IDA | Speed-up |\n|---|--:|--:|--:|--:|\n",
                SUNDIALS_VERSION);
    for (const auto& problem : decstep::test_set::daes()) decstep::test_set::compare(problem);
    return 0;
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
    return 1;
  }
}
