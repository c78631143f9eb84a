// u_t + F(u)_x = L u on a periodic line. The flux is explicit, and the linear operator L implicit.
#include <cmath>

#include "problems/catalogue.hpp"
#include "problems/stencil.hpp"

namespace decstep::problems {
namespace {

enum class Flux { kLinear, kQuadratic };

template <std::size_t W, Flux F>
class PeriodicLine final : public Problem {
 public:
  // The explicit part is `transport` applied to u, or to its square.
  PeriodicLine(State initial, double end_time, const Stencil<W>& linear, const Stencil<7>& transport)
      : Problem(std::move(initial), end_time, Split::kImex, Solver::kKlu),
        linear_(linear),
        transport_(transport) {
    Cross<W>{size(), 1, linear, {}}.append_to(jacobian_);
    edit_traits().linear = true;
    edit_traits().nonzeros = jacobian_.nonzeros();
  }

  void explicit_rhs(double /*t*/, const double* u, double* f) const override {
    if constexpr (F == Flux::kLinear) {
      apply_periodic(transport_, u, size(), f);
    } else {
      map_windows<7>(u, size(), f, [weights = transport_](std::size_t, const double* window) {
        double sum = 0;
        for (std::size_t k = 0; k < weights.size(); ++k) sum += weights[k] * (window[k] * window[k]);
        return sum;
      });
    }
  }

  void implicit_rhs(double /*t*/, const double* u, double* f) const override {
    apply_periodic(linear_, u, size(), f);
  }

  void jacobian(const double* /*u*/, SUNMatrix matrix) const override { jacobian_.copy_to(matrix); }

 private:
  Stencil<W> linear_;
  Stencil<7> transport_;
  SparseRows jacobian_;
};

State sample(std::size_t points, double dx, double (*profile)(double)) {
  State u(points);
  for (std::size_t i = 0; i < points; ++i) u[i] = profile(static_cast<double>(i) * dx);
  return u;
}

}  // namespace

// u_t + 0.2 u_x = 0.01 u_xx
std::unique_ptr<Problem> make_advection_diffusion() {
  constexpr std::size_t kPoints = 200;
  constexpr double kDx = 1.0 / kPoints;
  return std::make_unique<PeriodicLine<7, Flux::kLinear>>(
      sample(kPoints, kDx, [](double x) { return std::sin(2 * kPi * x); }), 1,
      scaled(kSecondDerivative6, 0.01 / (kDx * kDx)), scaled(kUpwindDerivative5, -0.2 / kDx));
}

// u_t + (u^2 / 2)_x = 0.01 u_xx
std::unique_ptr<Problem> make_burgers() {
  constexpr std::size_t kPoints = 512;
  constexpr double kDx = 1.0 / kPoints;
  return std::make_unique<PeriodicLine<7, Flux::kQuadratic>>(
      sample(kPoints, kDx, [](double x) { return std::sin(2 * kPi * x) + 0.5; }), 1,
      scaled(kSecondDerivative6, 0.01 / (kDx * kDx)), scaled(kCentralDerivative6, -0.5 / kDx));
}

// u_t + (u^2 / 2)_x = -u_xx - u_xxxx on [0, 32 pi]
std::unique_ptr<Problem> make_kuramoto_sivashinsky() {
  constexpr std::size_t kPoints = 512;
  constexpr double kDx = 32 * kPi / kPoints;
  constexpr Stencil<7> kSecond = scaled(kSecondDerivative6, 1 / (kDx * kDx));
  Stencil<13> linear{};
  for (std::size_t i = 0; i < kSecond.size(); ++i) {
    linear[i + 3] -= kSecond[i];
    for (std::size_t k = 0; k < kSecond.size(); ++k) linear[i + k] -= kSecond[i] * kSecond[k];
  }
  return std::make_unique<PeriodicLine<13, Flux::kQuadratic>>(
      sample(kPoints, kDx, [](double x) { return std::cos(x / 16) * (1 + std::sin(x / 16)); }), 30, linear,
      scaled(kCentralDerivative6, -0.5 / kDx));
}

}  // namespace decstep::problems
