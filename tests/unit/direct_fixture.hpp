// Random matrices in every format, and the checks of their factors.
#pragma once

#include <arkode/arkode.h>
#include <gtest/gtest.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef DECSTEP_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <string>
#include <sundials/sundials_context.hpp>
#include <utility>
#include <vector>

#include "backend/direct/factorisation.hpp"
#include "backend/error.hpp"
#include "backend/simd.hpp"

namespace decstep::direct_test {

using Vector = std::vector<double>;
using Matrix = std::unique_ptr<std::remove_pointer_t<SUNMatrix>, decltype(&SUNMatDestroy)>;
using Solver = std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, decltype(&SUNLinSolFree)>;

enum class Format { kDense, kBand, kColumns, kRows };

struct Entry {
  int i;
  int j;
  double value;
};

// Duplicates add up.
struct Entries {
  int n = 0;
  std::vector<Entry> list;
};

struct Case {
  std::string name;
  Format format;
  Entries entries;
};

inline Entries identity(int n) {
  Entries a{n, {}};
  for (int i = 0; i < n; ++i) a.list.push_back({i, i, 1});
  return a;
}

inline Entries pencil_of(Entries mass, double shift, const Entries& jacobian) {
  for (const Entry& e : jacobian.list) mass.list.push_back({e.i, e.j, -shift * e.value});
  return mass;
}

// max |b − A x|ᵢ / (‖x‖∞ Σⱼ |aᵢⱼ|), which does not depend on the scale of the rows.
inline double backward_error(const Entries& a, const Vector& x, Vector b) {
  Vector sizes(a.n);
  double largest = 0;
  for (const Entry& e : a.list) {
    b[e.i] -= e.value * x[e.j];
    sizes[e.i] += std::abs(e.value);
    largest = std::max(largest, std::abs(x[e.j]));
  }
  double error = 0;
  for (int i = 0; i < a.n; ++i) {
    if (std::isnan(b[i])) return b[i];
    error = std::max(error, std::abs(b[i]) / (sizes[i] * largest));
  }
  return error;
}

inline Vector solve(Factorisation& factors, const Vector& b) {
  Vector x(b.size());
  const double* source = b.data();
  double* target = x.data();
  factors.solve(1, &source, &target);
  return x;
}

template <class Action>
void expect_error(int flag, const std::string& words, const Action& action) {
  try {
    action();
    ADD_FAILURE() << "nothing was thrown for: " << words;
  } catch (const Error& error) {
    EXPECT_EQ(error.flag(), flag);
    EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
  }
}

class Direct : public testing::Test {
 protected:
  double random() { return std::uniform_real_distribution<double>(-1, 1)(engine_); }
  int random_below(int n) { return static_cast<int>(engine_() % n); }

  Vector random_vector(int n) {
    Vector b(padded(n));
    std::generate_n(b.begin(), n, [&] { return random(); });
    return b;
  }

  Entries band(int n, int lower, int upper) {
    Entries a{n, {}};
    for (int j = 0; j < n; ++j) {
      for (int i = std::max(0, j - upper); i <= std::min(n - 1, j + lower); ++i) {
        a.list.push_back({i, j, random()});
      }
    }
    return a;
  }

  // A periodic cross-shaped stencil.
  Entries grid(int nx, int ny, int radius) {
    Entries a{nx * ny, {}};
    for (int k = 0; k < a.n; ++k) {
      for (int d = -radius; d <= radius; ++d) {
        a.list.push_back({k, k / nx * nx + (k + d + nx) % nx, random()});
        if (ny > 1 && d != 0) a.list.push_back({k, (k + d * nx + a.n) % a.n, random()});
      }
    }
    return a;
  }

  Entries network(int n, int links, bool symmetric) {
    Entries a = band(n, 0, 0);
    for (int k = 0; k < links; ++k) {
      const int i = random_below(n);
      const int j = random_below(n);
      a.list.push_back({i, j, random()});
      if (symmetric) a.list.push_back({j, i, random()});
    }
    return a;
  }

  // Couples the first unknown to all the others.
  Entries with_hub(Entries a) {
    for (int i = 1; i < a.n; ++i) {
      a.list.push_back({0, i, random() / a.n});
      a.list.push_back({i, 0, random() / a.n});
    }
    return a;
  }

  Entries shuffled(Entries a) {
    std::vector<int> label(a.n);
    std::iota(label.begin(), label.end(), 0);
    std::shuffle(label.begin(), label.end(), engine_);
    for (Entry& e : a.list) e = {label[e.i], label[e.j], e.value};
    return a;
  }

  // Sizes and shapes that reach every kernel.
  std::vector<Case> cases() {
    std::vector<Case> all;
    for (const int n : {1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 19, 24, 25, 30, 35, 40, 41, 48, 49, 64, 131}) {
      all.push_back({"dense " + std::to_string(n), Format::kDense, band(n, n, n)});
    }
    const std::vector<std::array<int, 3>> bands = {
        {1, 0, 0},  {2, 1, 1},  {9, 0, 0},  {10, 0, 2},   {11, 2, 0},   {7, 6, 6},   {50, 1, 1},   {61, 3, 3},
        {62, 2, 5}, {63, 4, 7}, {64, 9, 6}, {70, 12, 10}, {90, 13, 17}, {99, 8, 12}, {201, 66, 70}};
    for (const auto& [n, lower, upper] : bands) {
      all.push_back({"band " + std::to_string(n), Format::kBand, band(n, lower, upper)});
    }
#ifdef DECSTEP_HAVE_KLU
    for (const Format format : {Format::kColumns, Format::kRows}) {
      all.push_back({"tiny sparse", format, network(7, 12, false)});
      all.push_back({"sparse band", format, band(45, 2, 1)});
      all.push_back({"small sparse", format, network(26, 70, false)});
      for (const int n : {100, 101, 102, 103}) all.push_back({"ring", format, grid(n, 1, 1 + 2 * (n % 4))});
      all.push_back({"shuffled band", format, shuffled(band(83, 2, 2))});
      all.push_back({"grid", format, grid(23, 19, 1)});
      all.push_back({"wide stencil", format, grid(26, 23, 2)});
      all.push_back({"symmetric network", format, network(301, 330, true)});
      all.push_back({"disconnected network", format, network(150, 70, true)});
      all.push_back({"arrow", format, with_hub(grid(13, 11, 1))});
      all.push_back({"lopsided network", format, network(402, 1000, false)});
    }
#endif
    return all;
  }

  Matrix matrix(Format format, const Entries& a) {
    if (format == Format::kColumns || format == Format::kRows) return sparse(format == Format::kRows, a);
    int lower = 0;
    int upper = 0;
    for (const Entry& e : a.list) {
      lower = std::max(lower, e.i - e.j);
      upper = std::max(upper, e.j - e.i);
    }
    const bool is_band = format == Format::kBand;
    SUNMatrix m = is_band ? SUNBandMatrix(a.n, upper, lower, context_) : SUNDenseMatrix(a.n, a.n, context_);
    for (const Entry& e : a.list) {
      (is_band ? SM_ELEMENT_B(m, e.i, e.j) : SM_ELEMENT_D(m, e.i, e.j)) += e.value;
    }
    return {m, SUNMatDestroy};
  }

  // Keeps duplicates, and leaves each line unsorted.
  Matrix sparse(bool by_rows, Entries a) {
    const auto entries = static_cast<sunindextype>(a.list.size());
    SUNMatrix m =
        SUNSparseMatrix(a.n, a.n, std::max<sunindextype>(entries, 1), by_rows ? CSR_MAT : CSC_MAT, context_);
    std::reverse(a.list.begin(), a.list.end());
    for (Entry& e : a.list) {
      if (by_rows) std::swap(e.i, e.j);
    }
    std::stable_sort(a.list.begin(), a.list.end(), [](const Entry& p, const Entry& q) { return p.j < q.j; });
    for (sunindextype k = 0; k < entries; ++k) {
      SM_INDEXVALS_S(m)[k] = a.list[k].i;
      SM_DATA_S(m)[k] = a.list[k].value;
      ++SM_INDEXPTRS_S(m)[a.list[k].j + 1];
    }
    std::partial_sum(SM_INDEXPTRS_S(m), SM_INDEXPTRS_S(m) + a.n + 1, SM_INDEXPTRS_S(m));
    return {m, SUNMatDestroy};
  }

  Solver solver(Format format, SUNMatrix m, int n) {
    N_Vector y = N_VNew_Serial(n, context_);
    SUNLinearSolver s = nullptr;
    if (format == Format::kDense) s = SUNLinSol_Dense(y, m, context_);
    if (format == Format::kBand) s = SUNLinSol_Band(y, m, context_);
#ifdef DECSTEP_HAVE_KLU
    if (s == nullptr) s = SUNLinSol_KLU(y, m, context_);
#endif
    N_VDestroy(y);
    return {s, SUNLinSolFree};
  }

  std::unique_ptr<Factorisation> factorisation(Format format) {
    const Matrix m = matrix(format, identity(2));
    return make_factorisation(solver(format, m.get(), 2).get(), m.get());
  }

  void expect_solves(Factorisation& factors, const Entries& a, double tolerance = 1e-13) {
    const Vector b = random_vector(a.n);
    const Vector x = solve(factors, b);
    EXPECT_LE(backward_error(a, x, b), tolerance);
    for (std::size_t i = a.n; i < x.size(); ++i) EXPECT_EQ(x[i], 0);
  }

  void expect_factors(Factorisation& factors, Format format, const Entries& jacobian, double shift,
                      double tolerance = 1e-13) {
    ASSERT_TRUE(factors.factor({nullptr, matrix(format, jacobian).get(), shift}));
    expect_solves(factors, pencil_of(identity(jacobian.n), shift, jacobian), tolerance);
  }

  // Compares through a product with a random vector.
  void expect_equal(SUNMatrix m, const Entries& a) {
    Vector x = random_vector(a.n);
    Vector b(a.n);
    N_Vector source = N_VMake_Serial(a.n, x.data(), context_);
    N_Vector target = N_VMake_Serial(a.n, b.data(), context_);
    EXPECT_EQ(SUNMatMatvec(m, source, target), 0);
    EXPECT_LE(backward_error(a, x, b), 1e-15);
    N_VDestroy(source);
    N_VDestroy(target);
  }

 private:
  sundials::Context context_;
  std::mt19937 engine_{1};
};

}  // namespace decstep::direct_test
