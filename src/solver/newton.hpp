// Newton's method at the nodes: with the factors at hand while they converge, then with a fresh Jacobian, and
// as a last resort with damping, with continuation and from afar.
#pragma once

#include "solver/audit.hpp"
#include "solver/node_solver.hpp"
#include "solver/staleness.hpp"

namespace decstep {

class Newton final : public NodeSolver {
 public:
  Newton(System& system, ShiftedSolver& linear, int most);
  Setback solve(NodeEquation* equations, int count, const NodeGoal& goal) override;

  void forget() override { staleness_ = {}; }

 private:
  // One equation's share of the work, which no other task touches.
  struct Task {
    NodeEquation* equation = nullptr;
    Vector residual;
    Vector update;
    double tolerance = 0;
    double residual_norm = 0;
    Setback setback;
    int iterations = 0;
    double rate = 0;  // Of the last one.
  };

  Setback solve_together(NodeEquation* equations, int count, const NodeGoal& goal);
  void iterate_all(Task* tasks, int count, bool refresh);
  Setback iterate(Task& task);
  Setback audit(Task& task);
  bool shows_stale_jacobian(const Task& task);
  Setback measure(Task& task);
  Setback find_update(Task& task, double shift, double& left);
  Setback move(Task& task, double fraction);

  Setback rescue(Task& task);
  Setback damp(Task& task);
  Setback follow_flow(Task& task);
  Setback roam(Task& task, double leap);
  Setback fresh_update(Task& task, double shift);
  bool finishes(Task& task);

  System& system_;
  ShiftedSolver& linear_;
  Vectors residuals_;
  Vectors updates_;
  Vectors saved_;
  Audit audit_;
  Staleness staleness_;
};

}  // namespace decstep
