// Finite differences on periodic grids. A stencil of width W = 2R + 1 weighs the points i - R to i + R.
#pragma once

#include <array>
#include <cstddef>

#include "problems/matrices.hpp"

namespace decstep::problems {

template <std::size_t W>
using Stencil = std::array<double, W>;

// The stencils of section 5.4 of Micalizzi and Torlo for one order, at unit spacing.
template <int Order>
struct Stencils {
  static constexpr int kUpwindRadius = (Order + 2) / 2;
  static constexpr int kCentralRadius = (Order + 1) / 2;
  static constexpr std::size_t kUpwindWidth = 2 * kUpwindRadius + 1;
  static constexpr std::size_t kCentralWidth = 2 * kCentralRadius + 1;

  // Iserles' weights on the points -r to s: (-1)^(k+1) r! s! / (k (r + k)! (s - k)!), and their sum is zero.
  static constexpr Stencil<kUpwindWidth> first_derivative() {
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
  static constexpr Stencil<kCentralWidth> second_derivative() {
    const int r = kCentralRadius;
    Stencil<kCentralWidth> stencil{};
    for (int k = 1; k <= r; ++k) {
      stencil[r + k] = stencil[r - k] = 2 * weight(r, r, k) / k;
      stencil[r] -= 2 * stencil[r + k];
    }
    return stencil;
  }

 private:
  static constexpr double factorial(int n) { return n > 1 ? n * factorial(n - 1) : 1; }
  static constexpr double weight(int r, int s, int k) {
    return (k % 2 == 0 ? -1 : 1) * factorial(r) * factorial(s) / (k * factorial(r + k) * factorial(s - k));
  }
};

inline constexpr Stencil<3> kSecondDerivative2 = Stencils<2>::second_derivative();
inline constexpr Stencil<7> kSecondDerivative6 = Stencils<6>::second_derivative();
inline constexpr Stencil<7> kUpwindDerivative5 = Stencils<5>::first_derivative();
inline constexpr Stencil<7> kCentralDerivative6{-1. / 60, .15, -.75, 0, .75, -.15, 1. / 60};

template <std::size_t W>
constexpr Stencil<W> scaled(Stencil<W> stencil, double factor) {
  for (double& weight : stencil) weight *= factor;
  return stencil;
}

template <std::size_t W>
double weigh(const Stencil<W>& stencil, const double* window) {
  double sum = stencil[0] * window[0];
  for (std::size_t k = 1; k < W; ++k) sum += stencil[k] * window[k];
  return sum;
}

// f[i] = kernel(i, the W values around u[i]), for n >= W - 1 points. The windows that wrap round are read
// from a copy of the two ends, which keeps index arithmetic out of the loops.
template <std::size_t W, class Kernel>
void map_windows(const double* __restrict u, std::size_t n, double* __restrict f, Kernel kernel) {
  constexpr std::size_t kRadius = W / 2;
  std::array<double, 4 * kRadius> seam{};
  for (std::size_t k = 0; k < 2 * kRadius; ++k) {
    seam[k] = u[n - 2 * kRadius + k];
    seam[2 * kRadius + k] = u[k];
  }
  for (std::size_t i = 0; i < kRadius; ++i) f[i] = kernel(i, &seam[kRadius + i]);
  for (std::size_t i = kRadius; i < n - kRadius; ++i) f[i] = kernel(i, u + i - kRadius);
  for (std::size_t k = 0; k < kRadius; ++k) f[n - kRadius + k] = kernel(n - kRadius + k, &seam[k]);
}

template <std::size_t W>
void apply_periodic(const Stencil<W>& stencil, const double* u, std::size_t n, double* f) {
  map_windows<W>(u, n, f, [stencil](std::size_t, const double* window) { return weigh(stencil, window); });
}

// The sum of a stencil along x and one along y, on nx by ny points with x running fastest.
template <std::size_t W>
struct Cross {
  std::size_t nx;
  std::size_t ny;
  Stencil<W> along_x;
  Stencil<W> along_y;

  // f[p] = (this operator on u)[p] + local(p) at each point p.
  template <class Local>
  void apply(const double* u, double* f, Local local) const {
    for (std::size_t j = 0; j < ny; ++j) {
      std::array<const double*, W> rows{};
      for (std::size_t k = 0; k < W; ++k) rows[k] = u + wrap(j, k, ny) * nx;
      const std::size_t first = j * nx;
      map_windows<W>(u + first, nx, f + first,
                     [x = along_x, y = along_y, rows, first, local](std::size_t i, const double* window) {
                       double sum = local(first + i);
                       for (std::size_t k = 0; k < W; ++k) sum += y[k] * rows[k][i];
                       return sum + weigh(x, window);
                     });
    }
  }

  // Appends the operator as the diagonal block that starts at the given row.
  void append_to(SparseRows& matrix, std::size_t first_row = 0) const {
    for (std::size_t j = 0; j < ny; ++j) {
      for (std::size_t i = 0; i < nx; ++i) {
        SparseRows::Row row;
        for (std::size_t k = 0; k < W; ++k) {
          row.emplace_back(first_row + j * nx + wrap(i, k, nx), along_x[k]);
          row.emplace_back(first_row + wrap(j, k, ny) * nx + i, along_y[k]);
        }
        matrix.append(std::move(row));
      }
    }
  }

  // The index under weight k of a stencil centred on i.
  static std::size_t wrap(std::size_t i, std::size_t k, std::size_t n) { return (i + k + n - W / 2) % n; }
};

}  // namespace decstep::problems
