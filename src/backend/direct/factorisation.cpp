#include "backend/direct/factorisation.hpp"

#include <arkode/arkode.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>

#include "backend/direct/band_lu.hpp"
#include "backend/direct/dense_inverse.hpp"
#include "backend/direct/dense_lu.hpp"
#include "backend/direct/sparse_factorisation.hpp"
#include "backend/direct/stock.hpp"
#include "backend/error.hpp"
#include "backend/simd.hpp"

namespace decstep {
namespace {

void require_factors(bool factored) {
  if (!factored) throw Error(ARK_LSOLVE_FAIL, "A solve was asked of a matrix that has not been factorised.");
}

class DenseFactorisation final : public Factorisation {
 public:
  bool factor(const Pencil& pencil) override {
    factored_ = false;
    const DensePencil dense{checked_size(pencil, SUNMATRIX_DENSE), entries(pencil.mass),
                            entries(pencil.jacobian), pencil.shift};
    is_small_ = dense.n <= DenseInverse::kLargest;
    factored_ = is_small_ ? inverse_.factor(dense) : lu_.factor(dense);
    return factored_;
  }

  void solve(int count, const double* const* b, double* const* x) override {
    require_factors(factored_);
    if (is_small_) {
      inverse_.solve(count, b, x);
    } else {
      lu_.solve(count, b, x);
    }
  }

  [[nodiscard]] std::unique_ptr<Factorisation> sibling() const override {
    return std::make_unique<DenseFactorisation>();
  }
  [[nodiscard]] std::size_t bytes() const override { return inverse_.bytes() + lu_.bytes(); }
  [[nodiscard]] FactorCosts costs() const override { return is_small_ ? inverse_.costs() : lu_.costs(); }

 private:
  static const double* entries(SUNMatrix matrix) { return matrix != nullptr ? SM_DATA_D(matrix) : nullptr; }

  bool factored_ = false;
  bool is_small_ = true;
  DenseInverse inverse_;
  DenseLu lu_;
};

// SUNDIALS lets a bandwidth exceed the size of the matrix.
BandShape band_of(SUNMatrix matrix, std::size_t n) {
  if (matrix == nullptr) return {n, 0, 0};
  if (SM_LBAND_B(matrix) < 0 || SM_UBAND_B(matrix) < 0 || SM_SUBAND_B(matrix) < SM_UBAND_B(matrix)) {
    throw Error(ARK_ILL_INPUT,
                "A band matrix has a negative bandwidth, or stores less than its upper bandwidth.");
  }
  return {n, std::min<std::size_t>(SM_LBAND_B(matrix), n - 1),
          std::min<std::size_t>(SM_UBAND_B(matrix), n - 1)};
}

// a += scale · matrix + diagonal · I. The columns are too short for the loops that a compiler would build.
DECSTEP_INLINE void add_band(SUNMatrix matrix, BandShape band, double scale, double diagonal, Block a) {
  const double* const* columns = SM_COLS_B(matrix);
  const std::size_t stored_above = SM_SUBAND_B(matrix);
  for (std::size_t j = 0; j < band.n; ++j) {
    const std::size_t above = std::min(j, band.upper);
    const std::size_t length = above + std::min(band.n - j, band.lower + 1);
    const double* source = columns[j] + stored_above - above;
    double* target = a.at(j - above, j);
    std::size_t i = 0;
    for (; i + kLanes <= length; i += kLanes) pack_at(target + i) += scale * pack_at(source + i);
    if (i < length) target[i] += scale * source[i];
    if (i + 1 < length) target[i + 1] += scale * source[i + 1];
    if (i + 2 < length) target[i + 2] += scale * source[i + 2];
    target[above] += diagonal;
  }
}

class BandFactorisation final : public Factorisation {
 public:
  bool factor(const Pencil& pencil) override {
    factored_ = false;
    const std::size_t n = checked_size(pencil, SUNMATRIX_BAND);
    const BandShape mass = band_of(pencil.mass, n);
    const BandShape jacobian = band_of(pencil.jacobian, n);
    const Block a =
        lu_.start({n, std::max(mass.lower, jacobian.lower), std::max(mass.upper, jacobian.upper)});
    const double identity = pencil.mass == nullptr ? 1 : 0;
    if (pencil.jacobian != nullptr) {
      fastest<add_band>()(pencil.jacobian, jacobian, -pencil.shift, identity, a);
    }
    if (pencil.mass != nullptr) fastest<add_band>()(pencil.mass, mass, 1, 0, a);
    factored_ = lu_.factor(pencil.mass != nullptr);
    return factored_;
  }

  void solve(int count, const double* const* b, double* const* x) override {
    require_factors(factored_);
    lu_.solve(count, b, x, {});
  }

  [[nodiscard]] std::unique_ptr<Factorisation> sibling() const override {
    return std::make_unique<BandFactorisation>();
  }
  [[nodiscard]] std::size_t bytes() const override { return lu_.bytes(); }
  [[nodiscard]] FactorCosts costs() const override { return lu_.costs({}); }

 private:
  bool factored_ = false;
  BandLu lu_;
};

}  // namespace

std::unique_ptr<Factorisation> make_factorisation(SUNLinearSolver solver, SUNMatrix matrix) {
  const SUNMatrix_ID type = stock_type(solver);
  if (type != stock_type(matrix)) return nullptr;
  if (type == SUNMATRIX_DENSE) return std::make_unique<DenseFactorisation>();
  if (type == SUNMATRIX_BAND) return std::make_unique<BandFactorisation>();
#ifdef DECSTEP_HAVE_KLU
  if (type == SUNMATRIX_SPARSE) return make_sparse_factorisation(solver);
#endif
  return nullptr;
}

}  // namespace decstep
