// Small oscillating systems.
#include <algorithm>
#include <cmath>

#include "problems/catalogue.hpp"
#include "problems/matrices.hpp"
#include "problems/vibrating.hpp"

namespace decstep::problems {
namespace {

// x'' = mu ((1 - x^2) x' - x), from x = 2.
class VanDerPol final : public Problem {
 public:
  VanDerPol(double mu, double velocity, double end_time)
      : Problem({2, velocity}, end_time, Split::kImplicit, Solver::kDense), mu_(mu) {
    edit_traits().mildly_stiff = mu < 100;
  }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    f[0] = y[1];
    f[1] = mu_ * ((1 - y[0] * y[0]) * y[1] - y[0]);
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    j(0, 1) = 1;
    j(1, 0) = mu_ * (-2 * y[0] * y[1] - 1);
    j(1, 1) = mu_ * (1 - y[0] * y[0]);
  }

 private:
  double mu_;
};

// Field and Noyes' model of the Belousov-Zhabotinsky reaction: OREGO of the Bari test set.
class Oregonator final : public Problem {
 public:
  Oregonator() : Problem({1, 2, 3}, 360, Split::kImplicit, Solver::kDense) {}

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    f[0] = kS * (y[1] + y[0] * (1 - kQ * y[0] - y[1]));
    f[1] = (y[2] - (1 + y[0]) * y[1]) * (1 / kS);
    f[2] = kW * (y[0] - y[2]);
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    j(0, 0) = kS * (1 - 2 * kQ * y[0] - y[1]);
    j(0, 1) = kS * (1 - y[0]);
    j(1, 0) = -y[1] / kS;
    j(1, 1) = -(1 + y[0]) / kS;
    j(1, 2) = 1 / kS;
    j(2, 0) = kW;
    j(2, 2) = -kW;
  }

 private:
  static constexpr double kS = 77.27;
  static constexpr double kQ = 8.375e-6;
  static constexpr double kW = 0.161;
};

// Seven stars of masses 1 to 7 in a plane: PLEI of the Bari test set. Not stiff, and wholly explicit.
class Pleiades final : public Problem {
 public:
  Pleiades()
      : Problem({3, 3,  -1, -3,    2, -2,   2,     // x
                 3, -3, 2,  0,     0, -4,   4,     // y
                 0, 0,  0,  0,     0, 1.75, -1.5,  // x'
                 0, 0,  0,  -1.25, 1, 0,    0},    // y'
                3, Split::kExplicit, Solver::kNone) {
    edit_traits().mildly_stiff = true;
  }

  void explicit_rhs(double /*t*/, const double* state, double* f) const override {
    const double* x = state;
    const double* y = state + kStars;
    double* ax = f + 2 * kStars;
    double* ay = f + 3 * kStars;
    std::copy_n(state + 2 * kStars, 2 * kStars, f);
    std::fill_n(ax, 2 * kStars, 0.0);
    for (std::size_t i = 0; i < kStars; ++i) {
      for (std::size_t k = 0; k < i; ++k) {
        const double dx = x[k] - x[i];
        const double dy = y[k] - y[i];
        const double square = dx * dx + dy * dy;
        const double pull = 1 / (square * std::sqrt(square));
        ax[i] += mass(k) * pull * dx;
        ay[i] += mass(k) * pull * dy;
        ax[k] -= mass(i) * pull * dx;
        ay[k] -= mass(i) * pull * dy;
      }
    }
  }

 private:
  static constexpr std::size_t kStars = 7;
  static double mass(std::size_t star) { return static_cast<double>(star + 1); }
};

}  // namespace

std::unique_ptr<Problem> make_vibrating() { return std::make_unique<Vibrating>(100); }

std::unique_ptr<Problem> make_van_der_pol() {
  return std::make_unique<VanDerPol>(5, -2. / 3 + 10. / 810 / 25 - 292. / 2187 / 625, 20);
}

std::unique_ptr<Problem> make_stiff_van_der_pol() { return std::make_unique<VanDerPol>(1e6, 0, 2); }
std::unique_ptr<Problem> make_oregonator() { return std::make_unique<Oregonator>(); }
std::unique_ptr<Problem> make_pleiades() { return std::make_unique<Pleiades>(); }

}  // namespace decstep::problems
