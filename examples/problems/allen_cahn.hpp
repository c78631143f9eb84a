// The Allen-Cahn equation at any order in space, and the grid that it shares with Cahn-Hilliard.
#pragma once

#include <sunmatrix/sunmatrix_sparse.h>

#include "problems/problem.hpp"
#include "problems/stencil.hpp"

namespace decstep::problems {

// A periodic grid with the spacing of the paper's 200 x 100 points, so a smaller grid is a smaller domain.
struct Grid {
  static constexpr double kSpacing = 2 * kPi / 200;
  std::size_t nx;
  std::size_t ny;

  [[nodiscard]] State noise() const;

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

// u_t + (0.2, 0.1) . grad u = 0.01 lap u + 10 (u - u^3), with the advection explicit. Section 5.5 of
// Micalizzi and Torlo, "New Efficient Implicit-Explicit Deferred Correction methods".
template <int Order>
class AllenCahn final : public Problem {
 public:
  explicit AllenCahn(const Grid& grid, Solver solver = Solver::kKlu)
      : Problem(grid.noise(), 1, Split::kImex, solver),
        advection_(grid.advection<Order>()),
        diffusion_(grid.laplacian<Order>(0.01)) {
    if (solver == Solver::kKlu) diffusion_.append_to(diffusion_matrix_);
    edit_traits().mildly_stiff = true;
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

}  // namespace decstep::problems
