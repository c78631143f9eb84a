// What the Allen-Cahn and Cahn-Hilliard experiments share.
#pragma once

#include <vector>

#include "paper/experiments.hpp"
#include "paper/fixed_step.hpp"
#include "problems/allen_cahn.hpp"

namespace decstep::paper {

inline constexpr double kFieldStep = 0.022;
inline constexpr double kFieldSweepTolerance = 1e-3;

struct Frame {
  double t;
  int sweeps;
  double mass_drift;  // Of the mean of u, since the start.
  State u;
};

// Writes NAME_runs.csv, NAME_steps.csv and NAME_fields.csv.
class FieldStudy {
 public:
  FieldStudy(const Options& options, const std::string& name, const Grid& grid);

  // Takes the run to its end, records its cost and its last field, and returns every step.
  std::vector<Frame> add(const Method& method, FixedStepRun& run, const Workspace& workspace);
  void add_field(const std::string& label, const Frame& frame);

 private:
  Grid grid_;
  Csv runs_;
  Csv steps_;
  Csv fields_;
};

}  // namespace decstep::paper
