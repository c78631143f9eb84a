// Reaction and diffusion of two species on a periodic square.
#include <cmath>

#include "problems/catalogue.hpp"
#include "problems/stencil.hpp"

namespace decstep::problems {
namespace {

// u_t = 1 + u^2 v - 4.4 u + 0.1 lap u,   v_t = 3.4 u - u^2 v + 0.1 lap v   on the unit square, with the
// reaction explicit: Hairer and Wanner's BRUSS-2D without its source. All of u is stored before v.
class Brusselator2d final : public Problem {
 public:
  Brusselator2d() : Problem(initial(), 2, Split::kImex, Solver::kKlu) {
    kDiffusion.append_to(jacobian_, 0);
    kDiffusion.append_to(jacobian_, kPoints);
    edit_traits().linear = true;
    edit_traits().mildly_stiff = true;
    edit_traits().nonzeros = jacobian_.nonzeros();
    edit_traits().column_major = true;  // The matrix is symmetric, so its rows serve as columns.
  }

  void explicit_rhs(double /*t*/, const double* y, double* f) const override {
    for (std::size_t p = 0; p < kPoints; ++p) {
      const double u = y[p];
      const double exchange = u * u * y[kPoints + p] - 3.4 * u;
      f[p] = 1 - u + exchange;
      f[kPoints + p] = -exchange;
    }
  }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    for (const std::size_t first : {std::size_t{0}, kPoints}) {
      kDiffusion.apply(y + first, f + first, [](std::size_t) { return 0.0; });
    }
  }

  void jacobian(const double* /*y*/, SUNMatrix matrix) const override { jacobian_.copy_to(matrix); }

 private:
  static constexpr std::size_t kSide = 32;
  static constexpr std::size_t kPoints = kSide * kSide;
  static constexpr Stencil<3> kSecond = scaled(kSecondDerivative2, 0.1 * kSide * kSide);
  static constexpr Cross<3> kDiffusion{kSide, kSide, kSecond, kSecond};

  static State initial() {
    const auto hump = [](std::size_t index) {
      const double x = static_cast<double>(index) / kSide;
      return x * std::pow(1 - x, 1.5);
    };
    State y(2 * kPoints);
    for (std::size_t p = 0; p < kPoints; ++p) {
      y[p] = 22 * hump(p / kSide);
      y[kPoints + p] = 27 * hump(p % kSide);
    }
    return y;
  }

  SparseRows jacobian_;
};

}  // namespace

std::unique_ptr<Problem> make_brusselator_2d() { return std::make_unique<Brusselator2d>(); }

}  // namespace decstep::problems
