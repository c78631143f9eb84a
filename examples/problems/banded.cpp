// Reaction and diffusion on a line, with the species interleaved so that the Jacobian is a band.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "problems/catalogue.hpp"
#include "problems/matrices.hpp"

namespace decstep::problems {
namespace {

// Three species on [0, 1] with fixed ends. Advection is explicit; diffusion and the stiff reaction
//   u' = a - (w + 1) u + v u^2,   v' = w u - v u^2,   w' = (b - w) / epsilon - w u
// are implicit.
class Brusselator final : public Problem {
 public:
  explicit Brusselator(std::size_t points)
      : Problem(initial(points), 10, Split::kImex, Solver::kBand),
        diffusion_(0.01 / (spacing(points) * spacing(points))),
        advection_(0.001 / (2 * spacing(points))) {
    edit_traits().half_bandwidth = 3;
  }

  void explicit_rhs(double /*t*/, const double* y, double* f) const override {
    const std::size_t last = hold_ends(f);
    const double c = advection_;
    for (std::size_t i = 3; i < last; ++i) f[i] = -c * (y[i + 3] - y[i - 3]);
  }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    const std::size_t last = hold_ends(f);
    const double d = diffusion_;
    for (std::size_t i = 3; i < last; i += 3) {
      const double u = y[i];
      const double v = y[i + 1];
      const double w = y[i + 2];
      f[i] = d * (y[i - 3] - 2 * u + y[i + 3]) + kA - (w + 1) * u + v * u * u;
      f[i + 1] = d * (y[i - 2] - 2 * v + y[i + 4]) + w * u - v * u * u;
      f[i + 2] = d * (y[i - 1] - 2 * w + y[i + 5]) + (kB - w) * kRate - w * u;
    }
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const BandView j(matrix);
    const double d = diffusion_;
    for (std::size_t i = 3; i < size() - 3; i += 3) {
      const double u = y[i];
      const double v = y[i + 1];
      const double w = y[i + 2];
      for (std::size_t k = i; k < i + 3; ++k) j(k, k - 3) = j(k, k + 3) = d;
      j(i, i) = -2 * d - w - 1 + 2 * u * v;
      j(i, i + 1) = u * u;
      j(i, i + 2) = -u;
      j(i + 1, i) = w - 2 * u * v;
      j(i + 1, i + 1) = -2 * d - u * u;
      j(i + 1, i + 2) = u;
      j(i + 2, i) = -w;
      j(i + 2, i + 2) = -2 * d - kRate - u;
    }
  }

 private:
  static constexpr double kA = 0.6;
  static constexpr double kB = 2;
  static constexpr double kRate = 1e5;  // 1 / epsilon

  static double spacing(std::size_t points) { return 1 / static_cast<double>(points - 1); }

  static State initial(std::size_t points) {
    State y;
    for (std::size_t i = 0; i < points; ++i) {
      const double bump = 0.1 * std::sin(kPi * static_cast<double>(i) * spacing(points));
      y.insert(y.end(), {kA + bump, kB / kA + bump, kB + bump});
    }
    return y;
  }

  // Returns where the right end starts.
  std::size_t hold_ends(double* f) const {
    const std::size_t last = size() - 3;
    std::fill_n(f, 3, 0.0);
    std::fill_n(f + last, 3, 0.0);
    return last;
  }

  double diffusion_;
  double advection_;
};

// Antibodies u soak into tissue v, on a half-line mapped to z in (0, 1]: MEDAKZO of the Bari test set.
//   u' = (z - 1)^4 / c^2 u_zz + 2 (z - 1)^3 / c^2 u_z - k u v,   v' = -k u v
// It ends at t = 5, where the test set cuts off the supply and a user would restart the integrator.
class MedicalAkzoNobel final : public Problem {
 public:
  MedicalAkzoNobel() : Problem(initial(), 5, Split::kImplicit, Solver::kBand) {
    edit_traits().half_bandwidth = 2;
    constexpr double kSpacing = 1.0 / kPoints;
    constexpr double kCSquared = 16;
    for (std::size_t p = 1; p <= kPoints; ++p) {
      const double s = static_cast<double>(p) / kPoints - 1;
      const double drift = s * s * s / (kCSquared * kSpacing);
      const double diffusion = s * s * s * s / (kCSquared * kSpacing * kSpacing);
      left_.push_back(diffusion - drift);
      right_.push_back(diffusion + drift);
    }
  }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    double before = kSupply;
    for (std::size_t p = 0; p < kPoints; ++p) {
      const double u = y[2 * p];
      const double after = p + 1 < kPoints ? y[2 * p + 2] : u;
      const double reaction = kRate * u * y[2 * p + 1];
      f[2 * p] = left_[p] * (before - u) + right_[p] * (after - u) - reaction;
      f[2 * p + 1] = -reaction;
      before = u;
    }
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const BandView j(matrix);
    for (std::size_t p = 0; p < kPoints; ++p) {
      const std::size_t i = 2 * p;
      if (p > 0) j(i, i - 2) = left_[p];
      if (p + 1 < kPoints) j(i, i + 2) = right_[p];  // The weight is zero at z = 1.
      j(i, i) = -left_[p] - right_[p] - kRate * y[i + 1];
      j(i + 1, i) = -kRate * y[i + 1];
      j(i, i + 1) = j(i + 1, i + 1) = -kRate * y[i];
    }
  }

 private:
  static constexpr std::size_t kPoints = 200;
  static constexpr double kSupply = 2;
  static constexpr double kRate = 100;

  static State initial() {
    State y(2 * kPoints);
    for (std::size_t p = 0; p < kPoints; ++p) y[2 * p + 1] = 1;
    return y;
  }

  std::vector<double> left_;
  std::vector<double> right_;
};

}  // namespace

std::unique_ptr<Problem> make_brusselator(std::size_t points) {
  if (points < 3) throw std::invalid_argument("the Brusselator needs at least 3 points");
  return std::make_unique<Brusselator>(points);
}

std::unique_ptr<Problem> make_medical_akzo_nobel() { return std::make_unique<MedicalAkzoNobel>(); }

}  // namespace decstep::problems
