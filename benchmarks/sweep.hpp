// One contender on one workload, from loose tolerances to tight ones.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "reference.hpp"
#include "workloads.hpp"

namespace decstep::benchmarks {

struct Options {
  std::string references = ".";
  double time_limit = 1;  // Seconds for a run; a quarter of it on a small problem, more on a large one.
  double budget = 0.005;  // Seconds of repetitions for a point.
};

// A workload with its problem and reference, shared by the contenders.
class Arena {
 public:
  Arena(Workload workload, Options options);

  [[nodiscard]] const Workload& workload() const { return workload_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] Problem& problem() const { return *problem_; }
  [[nodiscard]] double time_limit() const;
  [[nodiscard]] std::vector<double> tolerances() const;

  // Found on first use, so that a filtered run pays only for its own.
  const Reference& reference();

 private:
  Workload workload_;
  Options options_;
  std::unique_ptr<Problem> problem_;
  std::optional<Reference> reference_;
};

struct Point {
  std::string outcome;  // "finished", "time limit", or what failed.
  double seconds = 0;
  std::map<std::string, double> figures;
};

class Sweep {
 public:
  Sweep(std::shared_ptr<Arena> arena, NamedContender contender);

  // Nothing if the points before have made this one needless or hopeless.
  std::optional<Point> run(double rtol);

 private:
  [[nodiscard]] bool wants(double rtol) const;
  [[nodiscard]] double time_limit() const { return contender_.patience * arena_->time_limit(); }
  void add_errors(const Result& result, double rtol, Point& point);
  void note_time_limit();

  std::shared_ptr<Arena> arena_;
  NamedContender contender_;
  bool over_ = false;
  double last_seconds_ = 0;  // Of the last run that finished.
  int runs_at_limit_ = 0;
};

}  // namespace decstep::benchmarks
