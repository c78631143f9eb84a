#ifdef DECSTEP_HAVE_KLU
#include "backend/direct/klu_lu.hpp"

#include <arkode/arkode.h>

#include <algorithm>
#include <cmath>

#include "backend/direct/underflow.hpp"
#include "backend/error.hpp"
#include "backend/simd.hpp"

namespace decstep {
namespace {

// Backward errors: what any choice of pivots should meet, and what the most careful one must.
constexpr double kAccurate = 1e-12;
constexpr double kTolerable = 1e-9;
constexpr int kScaleByLargest = 2;

// SUNDIALS has no name for this function that covers both widths of index.
#if defined(SUNDIALS_INT64_T)
constexpr auto* kSolve = klu_l_solve;
#else
constexpr auto* kSolve = klu_solve;
#endif

}  // namespace

KluLu::KluLu(const sun_klu_common& options, const Pattern& pattern)
    : n_(static_cast<sunindextype>(pattern.size())),
      common_(options),
      starts_(pattern.starts.begin(), pattern.starts.end()),
      rows_(pattern.indices.begin(), pattern.indices.end()),
      work_(kLanes * pattern.size()) {
  common_.halt_if_singular = 1;
  common_.memusage = 0;
  symbolic_ = sun_klu_analyze(n_, starts_.data(), rows_.data(), &common_);
  if (symbolic_ != nullptr) return;
  throw_if_failed();
  throw Error(ARK_LSETUP_FAIL, "KLU could not analyse the sparse matrix.");
}

KluLu::~KluLu() {
  sun_klu_free_numeric(&numeric_, &common_);
  sun_klu_free_symbolic(&symbolic_, &common_);
}

void KluLu::throw_if_failed() const {
  if (common_.status == KLU_OUT_OF_MEMORY || common_.status == KLU_TOO_LARGE) {
    throw Error(ARK_MEM_FAIL, "KLU has no memory for the factors of the sparse matrix.");
  }
  if (common_.status < 0) {
    throw Error(ARK_LSETUP_FAIL, "KLU refused its options (status %d).", static_cast<int>(common_.status));
  }
}

bool KluLu::factor(double* values) {
  const FlushUnderflow flush;
  if (numeric_ != nullptr &&
      sun_klu_refactor(starts_.data(), rows_.data(), values, symbolic_, numeric_, &common_) != 0 &&
      solves_within(kAccurate, values)) {
    return true;
  }
  if (!factor_afresh(values)) return false;
  if (solves_within(kAccurate, values)) return true;
  if (common_.tol < 1 || common_.scale != kScaleByLargest) {
    // The threshold is too lax for this problem, so it gets partial pivoting from here on.
    common_.tol = 1;
    common_.scale = kScaleByLargest;
    if (!factor_afresh(values)) return false;
  }
  return solves_within(kTolerable, values);
}

bool KluLu::factor_afresh(double* values) {
  sun_klu_free_numeric(&numeric_, &common_);
  numeric_ = sun_klu_factor(starts_.data(), rows_.data(), values, symbolic_, &common_);
  throw_if_failed();
  return numeric_ != nullptr;
}

// KLU does not bound the growth of its factors, least of all with old pivots. So solve A x = b for an
// irregular x of size one, and ask that |b − A x|ᵢ ≤ tolerance · ‖x‖∞ Σⱼ |aᵢⱼ| in every row.
bool KluLu::solves_within(double tolerance, const double* values) {
  double* x = work_.data();
  double* residual = x + n_;
  double* row_sizes = residual + n_;
  std::fill_n(residual, 2 * n_, 0.0);
  for (sunindextype j = 0; j < n_; ++j) {
    const double probe = 0.5 + 0x1p-33 * (static_cast<Index>(j) * 2654435769U);  // Steps by the golden ratio.
    for (sunindextype e = starts_[j]; e < starts_[j + 1]; ++e) {
      residual[rows_[e]] += values[e] * probe;
      row_sizes[rows_[e]] += std::abs(values[e]);
    }
  }
  std::copy_n(residual, n_, x);
  kSolve(symbolic_, numeric_, n_, 1, x, &common_);
  double largest = 0;
  for (sunindextype j = 0; j < n_; ++j) {
    if (!std::isfinite(x[j])) return false;
    largest = std::max(largest, std::abs(x[j]));
    for (sunindextype e = starts_[j]; e < starts_[j + 1]; ++e) residual[rows_[e]] -= values[e] * x[j];
  }
  for (sunindextype i = 0; i < n_; ++i) {
    if (!(std::abs(residual[i]) <= tolerance * largest * row_sizes[i])) return false;
  }
  return true;
}

void KluLu::solve(int count, const double* const* b, double* const* x) {
  const FlushUnderflow flush;
  for (int first = 0; first < count; first += kLanes) {
    const int batch = std::min<int>(kLanes, count - first);
    for (int k = 0; k < batch; ++k) std::copy_n(b[first + k], n_, work_.data() + k * n_);
    kSolve(symbolic_, numeric_, n_, batch, work_.data(), &common_);
    for (int k = 0; k < batch; ++k) std::copy_n(work_.data() + k * n_, n_, x[first + k]);
  }
}

std::size_t KluLu::bytes() const {
  return common_.memusage + (starts_.size() + rows_.size()) * sizeof(sunindextype) +
         work_.size() * sizeof(double);
}

FactorCosts KluLu::costs() const {
  if (numeric_ == nullptr) return {};
  const auto n = static_cast<double>(n_);
  const auto entries = static_cast<double>(numeric_->lnz + numeric_->unz + numeric_->nzoff);
  const double pass = 30 * n + 3 * entries;
  // A column with c entries in each triangle takes c² updates, and the long columns count for most.
  return {pass + 15 * static_cast<double>(rows_.size()) + 1.5 * entries * entries / n, pass};
}

}  // namespace decstep
#endif
