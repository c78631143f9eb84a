// The paper's problems with the parameters that it varies: the stiffness, the grid and the order in space.
#pragma once

#include <sunmatrix/sunmatrix_sparse.h>

#include <cmath>
#include <complex>

#include "problems/catalogue.hpp"
#include "problems/runner.hpp"
#include "problems/stencil.hpp"

namespace decstep::paper {

using namespace problems;

// x'' + r x' + k x = cos(2 pi t + pi / 4), with the spring implicit.
class Vibrating final : public Problem {
 public:
  explicit Vibrating(double k) : Problem({0.5, 0.25}, 10, Split::kImex, Solver::kDense), k_(k) {
    edit_traits().linear = true;
  }

  void explicit_rhs(double t, const double* y, double* f) const override {
    f[0] = 0;
    f[1] = -kFriction * y[1] + std::cos(kFrequency * t + kPhase);
  }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    f[0] = y[1];
    f[1] = -k_ * y[0];
  }

  void jacobian(const double* /*y*/, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    j(0, 1) = 1;
    j(1, 0) = -k_;
  }

  // In the norm of the energy, in which an error keeps its size as it turns from position to velocity.
  [[nodiscard]] double error(State end) const {
    State exact = exact_end();
    if (!end.empty()) end[0] *= std::sqrt(k_);
    exact[0] *= std::sqrt(k_);
    return relative_error(end, exact);
  }

 private:
  // x = Re(a exp(s t) + b exp(lambda t)): the forced motion, and the free one that meets the initial state.
  [[nodiscard]] State exact_end() const {
    using Complex = std::complex<double>;
    const Complex s(0, kFrequency);
    const Complex lambda(-kFriction / 2, std::sqrt(k_ - kFriction * kFriction / 4));
    const Complex a = std::polar(1.0, kPhase) / (s * s + kFriction * s + k_);
    const double position = traits().initial[0] - a.real();
    const double velocity = traits().initial[1] - (s * a).real();
    const Complex b(position, (lambda.real() * position - velocity) / lambda.imag());
    const Complex forced = a * std::exp(s * traits().end_time);
    const Complex free = b * std::exp(lambda * traits().end_time);
    return {(forced + free).real(), (s * forced + lambda * free).real()};
  }

  static constexpr double kFriction = 0.01;
  static constexpr double kFrequency = 2 * kPi;
  static constexpr double kPhase = kPi / 4;
  double k_;
};

// The stencils of section 5.4 for one order, at unit spacing.
template <int Order>
struct Stencils {
  static constexpr int kUpwindRadius = (Order + 2) / 2;
  static constexpr int kCentralRadius = (Order + 1) / 2;
  static constexpr std::size_t kUpwindWidth = 2 * kUpwindRadius + 1;
  static constexpr std::size_t kCentralWidth = 2 * kCentralRadius + 1;

  // Iserles' weights on the points -r to s: (-1)^(k+1) r! s! / (k (r + k)! (s - k)!), and their sum is zero.
  static Stencil<kUpwindWidth> first_derivative() {
    const int r = kUpwindRadius;
    Stencil<kUpwindWidth> stencil{};
    for (int k = -r; k <= Order - r; ++k) {
      if (k == 0) continue;
      stencil[r + k] = weight(r, Order - r, k);
      stencil[r] -= stencil[r + k];
    }
    return stencil;
  }

  // The central weights of the first derivative, times 2 / k.
  static Stencil<kCentralWidth> second_derivative() {
    const int r = kCentralRadius;
    Stencil<kCentralWidth> stencil{};
    for (int k = 1; k <= r; ++k) {
      stencil[r + k] = stencil[r - k] = 2 * weight(r, r, k) / k;
      stencil[r] -= 2 * stencil[r + k];
    }
    return stencil;
  }

 private:
  static double factorial(int n) { return n > 1 ? n * factorial(n - 1) : 1; }
  static double weight(int r, int s, int k) {
    return (k % 2 == 0 ? -1 : 1) * factorial(r) * factorial(s) / (k * factorial(r + k) * factorial(s - k));
  }
};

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

// A periodic grid with the spacing of the paper's 200 x 100 points, so a smaller grid is a smaller domain.
struct Grid {
  static constexpr double kSpacing = 2 * kPi / 200;
  std::size_t nx;
  std::size_t ny;

  [[nodiscard]] State noise() const { return make_allen_cahn(nx, ny, Solver::kGmres)->traits().initial; }

  // -(0.2, 0.1) . grad
  template <int Order>
  [[nodiscard]] Cross<Stencils<Order>::kUpwindWidth> advection() const {
    const auto stencil = Stencils<Order>::first_derivative();
    return {nx, ny, scaled(stencil, -0.2 / kSpacing), scaled(stencil, -0.1 / kSpacing)};
  }

  template <int Order>
  [[nodiscard]] Cross<Stencils<Order>::kCentralWidth> laplacian(double factor) const {
    const auto stencil = scaled(Stencils<Order>::second_derivative(), factor / (kSpacing * kSpacing));
    return {nx, ny, stencil, stencil};
  }
};

// The problem of make_allen_cahn, at any order in space.
template <int Order>
class AllenCahn final : public Problem {
 public:
  explicit AllenCahn(const Grid& grid)
      : Problem(grid.noise(), 1, Split::kImex, Solver::kKlu),
        advection_(grid.advection<Order>()),
        diffusion_(grid.laplacian<Order>(0.01)) {
    diffusion_.append_to(diffusion_matrix_);
    edit_traits().nonzeros = diffusion_matrix_.nonzeros();
  }

  void explicit_rhs(double /*t*/, const double* u, double* f) const override {
    advection_.apply(u, f, [](std::size_t) { return 0.0; });
  }

  void implicit_rhs(double /*t*/, const double* u, double* f) const override {
    diffusion_.apply(u, f, [u](std::size_t p) { return kRate * (u[p] - u[p] * u[p] * u[p]); });
  }

  void jacobian(const double* u, SUNMatrix matrix) const override {
    diffusion_matrix_.copy_to(matrix);
    double* values = SUNSparseMatrix_Data(matrix);
    for (std::size_t p = 0; p < size(); ++p) {
      values[diffusion_matrix_.diagonal_position(p)] += kRate * (1 - 3 * u[p] * u[p]);
    }
  }

 private:
  static constexpr double kRate = 10;
  Cross<Stencils<Order>::kUpwindWidth> advection_;
  Cross<Stencils<Order>::kCentralWidth> diffusion_;
  SparseRows diffusion_matrix_;
};

}  // namespace decstep::paper
