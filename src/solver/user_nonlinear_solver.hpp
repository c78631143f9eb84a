// Hands a node's equation to the user's SUNNonlinearSolver in ARKODE's form. The unknown is the correction
// z_cor to a predictor, and the residual is
//
//   M z_cor − γ S − known           for the identity or a fixed M,
//   M(t) (z_cor − known) − γ S      for an M that depends on time.
#pragma once

#include "solver/audit.hpp"
#include "solver/node_solver.hpp"

namespace decstep {

class UserNonlinearSolver final : public NodeSolver {
 public:
  UserNonlinearSolver(System& system, ShiftedSolver& linear);
  UserNonlinearSolver(const UserNonlinearSolver&) = delete;
  UserNonlinearSolver& operator=(const UserNonlinearSolver&) = delete;
  ~UserNonlinearSolver() override;

  Setback solve(NodeEquation* equations, int count, const NodeGoal& goal) override;

 private:
  Setback solve_one(const NodeGoal& goal);
  Setback restart(const NodeGoal& goal);
  bool has_advanced();
  Setback pose();
  Setback run_solver(double tolerance);
  Setback verify(double tolerance);
  void show_equation();

  Setback evaluate(N_Vector correction, N_Vector result);
  Setback solve_linear(N_Vector b);
  int test_convergence(N_Vector update, double tolerance, N_Vector weights);

  static UserNonlinearSolver& of(void* mem) { return *static_cast<Handle*>(mem)->nonlinear_solver; }
  static int on_evaluate(N_Vector correction, N_Vector result, void* mem);
  static int on_setup(sunbooleantype bad_jacobian, sunbooleantype* fresh_jacobian, void* mem);
  static int on_solve(N_Vector b, void* mem);
  static int on_test(SUNNonlinearSolver solver, N_Vector correction, N_Vector update, double tolerance,
                     N_Vector weights, void* mem);

  System& system_;
  ShiftedSolver& linear_;
  SUNNonlinearSolver solver_;
  bool fixed_point_;
  Vectors vectors_;
  Vector predicted_;
  Vector known_;
  Vector correction_;
  Vector work_;
  Vector update_;
  Audit audit_;
  Relay relay_;
  NodeEquation* equation_ = nullptr;
  double tolerance_ = 0;
  double first_residual_ = 0;  // Zero until the solver has asked for a linear solve.
  double last_size_ = 0;
  double left_ = 0;  // By the last linear solve.
  bool prepared_ = false;

  bool refresh_ = false;  // The next set-up takes a new Jacobian, whatever the solver says.
};

}  // namespace decstep
