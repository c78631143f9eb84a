// Advection and diffusion with the parameters that the paper varies: the grid and the order in space.
#pragma once

#include <cmath>

#include "problems/runner.hpp"
#include "problems/stencil.hpp"

namespace decstep::problems {

// u_t + 0.2 u_x = 0.01 u_xx on [0, 1], from u = sin(2 pi x), with the advection explicit.
template <int Order>
class AdvectionDiffusion final : public Problem {
  using Weights = Stencils<Order>;

 public:
  explicit AdvectionDiffusion(std::size_t points)
      : Problem(exact(points, 0), 1, Split::kImex, Solver::kKlu),
        dx_(1 / static_cast<double>(points)),
        advection_(scaled(Weights::first_derivative(), -kSpeed / dx_)),
        diffusion_(scaled(Weights::second_derivative(), kViscosity / (dx_ * dx_))) {
    Cross<Weights::kCentralWidth>{points, 1, diffusion_, {}}.append_to(jacobian_);
    edit_traits().linear = true;
    edit_traits().nonzeros = jacobian_.nonzeros();
  }

  void explicit_rhs(double /*t*/, const double* u, double* f) const override {
    apply_periodic(advection_, u, size(), f);
  }
  void implicit_rhs(double /*t*/, const double* u, double* f) const override {
    apply_periodic(diffusion_, u, size(), f);
  }
  void jacobian(const double* /*u*/, SUNMatrix matrix) const override { jacobian_.copy_to(matrix); }

  [[nodiscard]] double cfl_step() const { return dx_ / kSpeed; }
  // Against the solution of the PDE, so it includes the error in space.
  [[nodiscard]] double error(const State& end) const {
    return relative_error(end, exact(size(), traits().end_time));
  }

 private:
  static constexpr double kSpeed = 0.2;
  static constexpr double kViscosity = 0.01;

  static State exact(std::size_t points, double t) {
    State u(points);
    for (std::size_t i = 0; i < points; ++i) {
      const double x = static_cast<double>(i) / static_cast<double>(points);
      u[i] = std::exp(-4 * kPi * kPi * kViscosity * t) * std::sin(2 * kPi * (x - kSpeed * t));
    }
    return u;
  }

  double dx_;
  Stencil<Weights::kUpwindWidth> advection_;
  Stencil<Weights::kCentralWidth> diffusion_;
  SparseRows jacobian_;
};

}  // namespace decstep::problems
