// Reaction and diffusion on periodic rectangles.
#include <sunmatrix/sunmatrix_sparse.h>

#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "problems/catalogue.hpp"
#include "problems/stencil.hpp"

namespace decstep::problems {
namespace {

// Uniform on [-0.05, 0.05], from SplitMix64: the distributions of <random> differ between libraries.
State noise(std::size_t size) {
  State u(size);
  std::uint64_t seed = 1;
  for (double& value : u) {
    seed += 0x9e3779b97f4a7c15U;
    std::uint64_t bits = (seed ^ (seed >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    bits ^= bits >> 31U;
    value = 0.1 * (static_cast<double>(bits >> 11U) * 0x1p-53 - 0.5);
  }
  return u;
}

// u_t + (0.2, 0.1) . grad u = 0.01 lap u + 10 (u - u^3), with the advection explicit. Section 5.5 of
// Micalizzi and Torlo, "New Efficient Implicit-Explicit Deferred Correction methods".
class AllenCahn final : public Problem {
 public:
  AllenCahn(std::size_t nx, std::size_t ny, Solver solver)
      : Problem(noise(nx * ny), 1, Split::kImex, solver),
        diffusion_{nx, ny, kDiffusion, kDiffusion},
        advection_{nx, ny, scaled(kUpwindDerivative5, -0.2 / kDx), scaled(kUpwindDerivative5, -0.1 / kDx)} {
    if (solver == Solver::kKlu) diffusion_.append_to(diffusion_matrix_);
    edit_traits().nonzeros = diffusion_matrix_.nonzeros();
    edit_traits().mildly_stiff = true;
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
  static constexpr double kDx = 2 * kPi / 200;
  static constexpr double kRate = 10;
  static constexpr Stencil<7> kDiffusion = scaled(kSecondDerivative6, 0.01 / (kDx * kDx));

  Cross<7> diffusion_;
  Cross<7> advection_;
  SparseRows diffusion_matrix_;
};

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

std::unique_ptr<Problem> make_allen_cahn(std::size_t nx, std::size_t ny, Solver solver) {
  if (nx < kAllenCahnMinPoints || ny < kAllenCahnMinPoints) {
    throw std::invalid_argument("Allen-Cahn needs at least 8 points in each direction");
  }
  if (solver != Solver::kKlu && solver != Solver::kGmres) {
    throw std::invalid_argument("Allen-Cahn is solved with KLU or GMRES");
  }
  return std::make_unique<AllenCahn>(nx, ny, solver);
}

std::unique_ptr<Problem> make_brusselator_2d() { return std::make_unique<Brusselator2d>(); }

}  // namespace decstep::problems
