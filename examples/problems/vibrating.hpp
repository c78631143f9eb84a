// The vibrating system of Micalizzi and Torlo, with its exact solution.
#pragma once

#include <cmath>
#include <complex>

#include "problems/matrices.hpp"
#include "problems/runner.hpp"

namespace decstep::problems {

// x'' + r x' + k x = cos(2 pi t + pi / 4), with the spring implicit.
class Vibrating final : public Problem {
 public:
  explicit Vibrating(double k) : Problem({0.5, 0.25}, 10, Split::kImex, Solver::kDense), k_(k) {
    edit_traits().linear = true;
    edit_traits().mildly_stiff = true;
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

}  // namespace decstep::problems
