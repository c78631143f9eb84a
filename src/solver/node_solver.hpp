// Solves the implicit equation at a node.
#pragma once

#include <memory>

#include "solver/shifted_solver.hpp"

namespace decstep {

// M(t) (V − base) − shift · S(t, V) = known
struct NodeEquation {
  double t = 0;
  double shift = 0;
  Vector base;
  Vector known;         // Empty for zero.
  Vector value;         // A guess at V on entry, and V on return.
  Vector implicit_rhs;  // S(t, value): on return always, on entry if `evaluated`.
  bool evaluated = false;

  [[nodiscard]] Point point() const { return {t, value, implicit_rhs}; }
};

struct NodeGoal {
  double tolerance;  // For the error in V.
  bool last_resort;  // The step cannot shrink, so try everything before giving up.
};

class NodeSolver {
 public:
  virtual ~NodeSolver() = default;
  // The equations are independent of each other.
  virtual Setback solve(NodeEquation* equations, int count, const NodeGoal& goal) = 0;
  // The problem has changed.
  virtual void forget() {}
};

// The user's SUNNonlinearSolver if there is one, or else Newton's method for
// up to `most` equations at a time.
std::unique_ptr<NodeSolver> make_node_solver(System& system, ShiftedSolver& linear, int most);

// residual = known + shift · S − M (V − base), after evaluating S if need be.
// Overwrites `work` if there is an M.
Setback node_residual(const System& system, NodeEquation& equation, const Vector& residual,
                      const Vector& work);

inline constexpr Setback kNoConvergence{ARK_CONV_FAILURE, "the nonlinear iteration did not converge"};

}  // namespace decstep
