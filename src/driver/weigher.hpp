// Turns the tolerances into the weights of the norms.
#pragma once

#include "driver/settings.hpp"

namespace decstep {

class Weigher {
 public:
  Weigher(System& system, const ToleranceOptions& options);

  // The absolute tolerances of ToleranceKind::vector. Null if none were given at this size.
  [[nodiscard]] N_Vector absolutes(bool residual) const { return absolutes_[residual ? 1 : 0][0].handle; }
  void set_absolutes(bool residual, N_Vector values);

  // Sets the system's weights for the state y. Throws if y is not finite or the tolerances do not suit it.
  void update(double t, const Vector& y);
  // The same with no callback and no complaint. False if update() is still needed.
  [[nodiscard]] bool try_update(const Vector& y);
  // Measures how M turns errors into residuals.
  void measure_mass(double t);

 private:
  double weigh(bool residual, double t, const Vector& y, const Vector& weights) const;

  System& system_;
  const ToleranceOptions& options_;
  Vectors weights_;
  std::array<Vectors, 2> absolutes_;
};

// Overwrites `work`.
bool is_finite(const VectorSpace& space, const Vector& y, const Vector& work);

}  // namespace decstep
