// Inequality constraints on the components of the solution.
#pragma once

#include "solver/system.hpp"

namespace decstep {

class Constraints {
 public:
  explicit Constraints(System& system) : system_(system), kinds_(system.space.pool()) {}

  [[nodiscard]] bool active() const { return active_; }
  // Null removes them.
  void set(N_Vector kinds);

  // Each overwrites the scratch vectors.
  [[nodiscard]] bool hold(const Vector& y) const;
  // Sets to zero the components that break their constraints, if they do so by far less than the tolerance.
  [[nodiscard]] bool clip(const Vector& y) const;
  // Moves the components that break their constraints to just inside them.
  void project(const Vector& y) const;
  // The part of the step from y to `broken` that would probably keep them.
  [[nodiscard]] double feasible_fraction(const Vector& y, const Vector& broken) const;

 private:
  System& system_;
  Vectors kinds_;
  bool active_ = false;
};

}  // namespace decstep
