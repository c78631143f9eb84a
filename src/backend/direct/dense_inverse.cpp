// Gauss–Jordan elimination with partial pivoting, whose forward error has the same bound as a solve with LU
// factors. Rows are never moved, since that would break up the packs.
//
// The kernels are built for kPacks packs to a column, and for n = kSize unless that is zero.
#include "backend/direct/dense_inverse.hpp"

#include <array>
#include <cmath>
#include <cstring>

#include "backend/direct/dispatch.hpp"
#include "backend/direct/elimination.hpp"

namespace decstep {
namespace {

constexpr std::size_t kLargest = DenseInverse::kLargest;
// A mild preference for the diagonal takes the search off the critical path.
constexpr double kPreference = 2;

// Read from kLargest − p on, this masks out row p.
constexpr auto kAllButOne = [] {
  std::array<std::int64_t, 2 * kLargest> mask{};
  for (std::size_t i = 0; i < mask.size(); ++i) mask[i] = i == kLargest ? 0 : -1;
  return mask;
}();

DECSTEP_INLINE void drop_row(Lanes& x, std::size_t first_row, std::size_t p) {
  LaneBits mask;
  std::memcpy(&mask, &kAllButOne[kLargest - p + first_row], sizeof mask);
  keep_lanes(x, mask);
}

template <std::size_t kPacks>
DECSTEP_INLINE void form(const DensePencil pencil, std::size_t n, Block a, double* weights) {
  for (std::size_t j = 0; j < n; ++j) {
    DECSTEP_UNROLL
    for (std::size_t i = 0; i < kPacks * kLanes; i += kLanes) {
      Lanes entries;
      load_pencil(pencil, n, i, j, entries);
      pack_at(a.at(i, j)) = entries;
    }
  }
  for (std::size_t i = 0; i < kPacks * kLanes; i += kLanes) pack_at(weights + i) = Lanes{} + 1;
  if (pencil.mass == nullptr) return;
  for (std::size_t i = 0; i < kPacks * kLanes; i += kLanes) {
    Lanes sum{};
    for (std::size_t j = 0; j < n; ++j) {
      Lanes size = pack_at(a.at(i, j));
      drop_signs(size);
      sum += size;
    }
    pack_at(weights + i) =
        Lanes{row_weight(sum[0]), row_weight(sum[1]), row_weight(sum[2]), row_weight(sum[3])};
  }
}

// Rows that have been pivots have weight zero.
template <std::size_t kPacks>
DECSTEP_INLINE std::size_t choose_pivot(const double* column, const double* weights, std::size_t k,
                                        std::size_t n) {
  const double bar = kPreference * weights[k] * std::abs(column[k]);
  LaneWatch margins;
  DECSTEP_UNROLL
  for (std::size_t i = 0; i < kPacks * kLanes; i += kLanes) {
    Lanes size = pack_at(column + i);
    drop_signs(size);
    margins.note_sign(bar - size * pack_at(weights + i));
  }
  return margins.any_negative() ? heaviest_row(column, weights, 0, n) : k;
}

template <std::size_t kPacks>
DECSTEP_INLINE void add_multiples(Block a, std::size_t first, std::size_t end, std::size_t p,
                                  const Packs<kPacks>& m) {
  for (std::size_t j = first; j < end; ++j) {
    const double factor = *a.at(p, j);
    DECSTEP_UNROLL
    for (std::size_t q = 0; q < kPacks; ++q) pack_at(a.at(q * kLanes, j)) += m[q] * factor;
  }
}

// Adds mᵢ = −aᵢₖ / aₚₖ times row p to each other row i. Column k, now known, makes way for m.
template <std::size_t kPacks>
DECSTEP_INLINE void clear_column(Block a, std::size_t n, std::size_t k, std::size_t p, double* weights) {
  const double pivot = *a.at(p, k);
  Packs<kPacks> m;
  DECSTEP_UNROLL
  for (std::size_t q = 0; q < kPacks; ++q) {
    m[q] = -pack_at(a.at(q * kLanes, k));
    drop_row(m[q], q * kLanes, p);
    m[q] /= pivot;
    pack_at(a.at(q * kLanes, k)) = m[q];
  }
  add_multiples<kPacks>(a, k + 1, n, p, m);
  add_multiples<kPacks>(a, 0, k, p, m);
  Lanes remaining = pack_at(weights + p / kLanes * kLanes);
  drop_row(remaining, p / kLanes * kLanes, p);
  pack_at(weights + p / kLanes * kLanes) = remaining;
}

// With step k pivoting on dₖ in row pₖ, the array G that is left gives  A⁻¹(k, pⱼ) = (G(pₖ, j) + δₖⱼ) / dₖ.
template <std::size_t kPacks, std::size_t kSize>
DECSTEP_INLINE bool invert(const DensePencil& pencil, double* inverse) {
  constexpr std::size_t kRows = kPacks * kLanes;
  const std::size_t n = kSize != 0 ? kSize : pencil.n;
  const Block a{inverse + n * kRows, kRows};
  // NOLINTBEGIN(*-member-init): each is written before it is read.
  alignas(sizeof(Pack)) std::array<double, kRows> weights;
  std::array<double, kRows> d;
  std::array<std::size_t, kRows> p;
  // NOLINTEND(*-member-init)
  for (std::size_t k = kRows - kLanes; k < kRows; ++k) {
    p[k] = k;
    d[k] = 1;
  }
  form<kPacks>(pencil, n, a, weights.data());
  for (std::size_t k = 0; k < n; ++k) {
    p[k] = choose_pivot<kPacks>(a.at(0, k), weights.data(), k, n);
    d[k] = *a.at(p[k], k);
    if (weights[p[k]] == 0 || !usable_pivot(d[k])) return false;
    clear_column<kPacks>(a, n, k, p[k], weights.data());
  }
  LaneWatch watch;
  for (std::size_t k = 0; k < kRows; k += kLanes) {
    const Lanes reciprocal = 1 / Lanes{d[k], d[k + 1], d[k + 2], d[k + 3]};
    for (std::size_t j = 0; j < n; ++j) {
      const double* g = a.at(0, j);
      Lanes entries{g[p[k]], g[p[k + 1]], g[p[k + 2]], g[p[k + 3]]};
      if (j / kLanes == k / kLanes) entries += kUnitLane[j % kLanes];
      entries *= reciprocal;
      watch.note_finite(entries);
      pack_at(inverse + p[j] * kRows + k) = entries;
    }
  }
  return watch.all_finite();
}

// Cramer's rule is forward stable for two unknowns. Cancellation and extreme scales are left to elimination.
DECSTEP_INLINE bool invert_two(const DensePencil& pencil, double* inverse) {
  Lanes first;
  Lanes second;
  load_pencil(pencil, 2, 0, 0, first);
  load_pencil(pencil, 2, 0, 1, second);
  const double diagonal = first[0] * second[1];
  const double determinant = diagonal - first[1] * second[0];
  const double size = std::abs(determinant);
  if (size > 1e-3 * std::abs(diagonal) && size > 1e-100 && size < 1e100) {
    const Lanes entries = Lanes{second[1], -first[1], -second[0], first[0]} / determinant;
    pack_at(inverse) = __builtin_shufflevector(entries, Lanes{}, 0, 1, 4, 5);
    pack_at(inverse + kLanes) = __builtin_shufflevector(entries, Lanes{}, 2, 3, 4, 5);
    LaneWatch watch;
    watch.note_finite(entries);
    return watch.all_finite();
  }
  return fastest<invert<1, 2>>()(pencil, inverse);
}

// x = Σⱼ A⁻¹(:, j) bⱼ. Short columns take odd and even j apart, to halve the chain of additions.
template <std::size_t kPacks, std::size_t kSize>
DECSTEP_INLINE void apply(const double* inverse, std::size_t size, int count, const double* const* b,
                          double* const* x) {
  constexpr std::size_t kChains = kPacks > 1 && kPacks <= 4 ? 2 : 1;
  const std::size_t n = kSize != 0 ? kSize : size;
  const LaneBits rows_in_use = ~kLanesFrom[n - (kPacks - 1) * kLanes];
  for (int k = 0; k < count; ++k) {
    const double* source = b[k];
    double* target = x[k];
    Packs<kChains * kPacks> sum;
    DECSTEP_UNROLL
    for (std::size_t t = 0; t < sum.size(); ++t) sum[t] = pack_at(inverse + t * kLanes) * source[t / kPacks];
    std::size_t j = kChains;
    for (; j + kChains <= n; j += kChains) {
      DECSTEP_UNROLL
      for (std::size_t t = 0; t < sum.size(); ++t) {
        sum[t] += pack_at(inverse + (j * kPacks + t) * kLanes) * source[j + t / kPacks];
      }
    }
    DECSTEP_UNROLL
    for (std::size_t q = 0; kChains == 2 && q < kPacks; ++q) {
      if (j < n) sum[q] += pack_at(inverse + (j * kPacks + q) * kLanes) * source[j];
      sum[q] += sum[sum.size() - kPacks + q];
    }
    keep_lanes(sum[kPacks - 1], rows_in_use);
    DECSTEP_UNROLL
    for (std::size_t q = 0; q < kPacks; ++q) pack_at(target + q * kLanes) = sum[q];
  }
}

template <std::size_t kPacks, std::size_t kSize = 0>
DenseInverse::Kernels kernels() {
  if constexpr (kSize == 2) return {fastest<invert_two>(), fastest<apply<1, 2>>()};
  return {fastest<invert<kPacks, kSize>>(), fastest<apply<kPacks, kSize>>()};
}

}  // namespace

void DenseInverse::resize(std::size_t n) {
  static constexpr std::array kBySize = {kernels<1, 1>, kernels<1, 2>, kernels<1, 3>, kernels<1, 4>,
                                         kernels<2, 5>, kernels<2, 6>, kernels<2, 7>, kernels<2, 8>};
  static constexpr std::array kByPacks = {kernels<3>, kernels<4>, kernels<5>, kernels<6>,
                                          kernels<7>, kernels<8>, kernels<9>, kernels<10>};
  static_assert(kBySize.size() + kByPacks.size() * kLanes == kLargest);
  n_ = 0;
  inverse_.make_room(2 * n * padded(n));
  kernels_ = n <= kBySize.size() ? kBySize[n - 1]() : kByPacks[(n - kBySize.size() - 1) / kLanes]();
  n_ = n;
}

FactorCosts DenseInverse::costs() const {
  const auto n = static_cast<double>(n_);
  const auto entries = static_cast<double>(n_ * padded(n_));
  return {20 + 30 * n + (0.25 * n + 2) * entries, 12 + 0.4 * entries};
}

}  // namespace decstep
