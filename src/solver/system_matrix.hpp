// Provides M − γJ for a solver that works on a matrix: from a kept Jacobian, or from the user's own function.
#pragma once

#include <optional>

#include "backend/direct/pencil.hpp"
#include "solver/difference_jacobian.hpp"

namespace decstep {

struct JacobianRecord {
  SUNMatrix matrix = nullptr;  // Null if none is kept.
  double t = 0;
  long step = 0;
};

class SystemMatrix {
 public:
  explicit SystemMatrix(System& system);

  // True if the pencil is the user's own matrix, already formed. The next update then overwrites it.
  [[nodiscard]] bool is_formed_by_user() const { return !jacobian_; }
  [[nodiscard]] const JacobianRecord& record() const { return record_; }
  // In evaluations of S.
  [[nodiscard]] double jacobian_cost() const { return jacobian_cost_; }
  void forget() { known_ = false; }

  // Makes pencil(shift) valid. Evaluates J at `point` if asked to, or if none is known.
  Setback update(const Point& point, double shift, bool refresh);
  [[nodiscard]] Pencil pencil(double shift) const;

 private:
  Setback evaluate(const Point& point, double shift);
  Setback call_system_function(const Point& point, double shift, bool refresh);
  [[nodiscard]] SUNMatrix mass() const;

  System& system_;
  const LinearOptions& options_;
  Owned<SUNMatrix> jacobian_;
  std::optional<DifferenceJacobian> differences_;
  JacobianRecord record_;
  double jacobian_cost_ = 2;
  bool known_ = false;
};

}  // namespace decstep
