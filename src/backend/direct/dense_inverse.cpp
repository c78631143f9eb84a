// Gauss–Jordan elimination with partial pivoting, whose forward error has the same bound as a solve with LU
// factors. Rows are never moved, since that would break up the packs.
//
// The kernels are built for n = kSize, or for any n if that is zero.
#include "backend/direct/dense_inverse.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "backend/direct/elimination.hpp"
#include "backend/direct/tiny_inverse.hpp"
#include "backend/simd.hpp"

namespace decstep {
namespace {

constexpr std::size_t kLargest = DenseInverse::kLargest;
// A mild preference for the diagonal takes the search off the critical path.
constexpr double kPreference = 4;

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

// Rows that have been pivots have weight zero. Step k pivots on d[k], in row p[k].
struct Pivots {
  alignas(sizeof(Pack)) std::array<double, kLargest> weights;
  std::array<double, kLargest> d;
  std::array<std::size_t, kLargest> p;
};

DECSTEP_INLINE void form(const DensePencil pencil, std::size_t n, Block a, double* weights) {
  for (std::size_t i = 0; i < n; i += kLanes) {
    Lanes sum{};
    for (std::size_t j = 0; j < n; ++j) {
      Lanes entries;
      load_pencil(pencil, n, i, j, entries);
      pack_at(a.at(i, j)) = entries;
      drop_signs(entries);
      if (pencil.mass != nullptr) sum += entries;
    }
    pack_at(weights + i) = Lanes{} + 1;
    if (pencil.mass == nullptr) continue;
    pack_at(weights + i) =
        Lanes{row_weight(sum[0]), row_weight(sum[1]), row_weight(sum[2]), row_weight(sum[3])};
  }
}

// Chooses the pivot of step k and retires its row. False if there is none.
DECSTEP_INLINE bool choose_pivot(const double* column, std::size_t k, std::size_t n, Pivots& pivots) {
  double* weights = pivots.weights.data();
  const double bar = kPreference * weights[k] * std::abs(column[k]);
  LaneWatch margins;
  for (std::size_t i = 0; i < n; i += kLanes) {
    Lanes size = pack_at(column + i);
    drop_signs(size);
    margins.note_sign(bar - size * pack_at(weights + i));
  }
  const std::size_t p = margins.any_negative() ? heaviest_row(column, weights, 0, n) : k;
  if (weights[p] == 0 || !usable_pivot(column[p])) return false;
  pivots.p[k] = p;
  pivots.d[k] = column[p];
  Lanes remaining = pack_at(weights + p / kLanes * kLanes);
  drop_row(remaining, p / kLanes * kLanes, p);
  pack_at(weights + p / kLanes * kLanes) = remaining;
  return true;
}

// In a panel of kWidth columns, adds mᵢ = −aᵢₖ / aₚₖ times row p to each other row i.
// Column k, now known, makes way for m.
template <std::size_t kWidth>
DECSTEP_INLINE void clear_column(Block a, std::size_t n, std::size_t k, std::size_t p) {
  std::array<double, kWidth> row{};
  DECSTEP_UNROLL
  for (std::size_t j = 0; j < kWidth; ++j) row[j] = *a.at(p, j);
  for (std::size_t i = 0; i < n; i += kLanes) {
    Lanes m = -pack_at(a.at(i, k));
    drop_row(m, i, p);
    m /= row[k];
    DECSTEP_UNROLL
    for (std::size_t later = 1; later < kWidth; ++later) {
      const std::size_t j = (k + later) % kWidth;
      pack_at(a.at(i, j)) += m * row[j];
    }
    pack_at(a.at(i, k)) = m;
  }
}

// A finished panel G has the effect  a += G · a(p, :)  on each other column a. Two columns share its loads.
DECSTEP_INLINE void apply_panel(Block a, std::size_t n, std::size_t first, const std::size_t* pivot_rows) {
  const std::array p = {pivot_rows[0], pivot_rows[1], pivot_rows[2], pivot_rows[3]};
  for (std::size_t j = 0; j < n; j += 2) {
    if (j / kLanes == first / kLanes) continue;
    std::array<double, 2 * kLanes> factors{};
    DECSTEP_UNROLL
    for (std::size_t t = 0; t < factors.size(); ++t) factors[t] = *a.at(p[t / 2], j + t % 2);
    for (std::size_t i = 0; i < n; i += kLanes) {
      Packs<2> sum = {pack_at(a.at(i, j)), pack_at(a.at(i, j + 1))};
      DECSTEP_UNROLL
      for (std::size_t t = 0; t < factors.size(); ++t) {
        sum[t % 2] += pack_at(a.at(i, first + t / 2)) * factors[t];
      }
      pack_at(a.at(i, j)) = sum[0];
      pack_at(a.at(i, j + 1)) = sum[1];
    }
  }
}

// A⁻¹(k, pⱼ) = (G(pₖ, j) + δₖⱼ) / dₖ, where G is what elimination leaves. False unless that is finite.
DECSTEP_INLINE bool unscramble(Block g, std::size_t n, const Pivots& pivots, Block inverse) {
  const auto& [weights, d, p] = pivots;
  LaneWatch watch;
  for (std::size_t k = 0; k < n; k += kLanes) {
    const Lanes reciprocal = 1 / Lanes{d[k], d[k + 1], d[k + 2], d[k + 3]};
    const std::array rows = {p[k], p[k + 1], p[k + 2], p[k + 3]};
    const bool in_order = rows[0] == k && rows[1] == k + 1 && rows[2] == k + 2 && rows[3] == k + 3;
    for (std::size_t j = 0; j < n; ++j) {
      const double* column = g.at(0, j);
      Lanes entries = pack_at(column + k);
      if (!in_order) entries = Lanes{column[rows[0]], column[rows[1]], column[rows[2]], column[rows[3]]};
      if (j / kLanes == k / kLanes) entries += kUnitLane[j % kLanes];
      entries *= reciprocal;
      watch.note_finite(entries);
      pack_at(inverse.at(k, p[j])) = entries;
    }
  }
  return watch.all_finite();
}

template <std::size_t kSize>
DECSTEP_INLINE bool invert(const DensePencil& pencil, double* inverse) {
  constexpr std::size_t kWidth = kSize != 0 ? kSize : kLanes;
  const std::size_t n = kSize != 0 ? kSize : pencil.n;
  const std::size_t rows = padded(n);
  const Block a{inverse + n * rows, rows};
  Pivots pivots;  // NOLINT(*-member-init): written before it is read.
  for (std::size_t k = n; k < rows; ++k) {
    pivots.p[k] = k;
    pivots.d[k] = 1;
  }
  if (kSize == 0) std::fill(a.at(0, n), a.at(0, rows), 0.0);
  form(pencil, n, a, pivots.weights.data());
  for (std::size_t first = 0; first < n; first += kWidth) {
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) {
      if (first + k == n) break;
      if (!choose_pivot(a.at(0, first + k), first + k, n, pivots)) return false;
      clear_column<kWidth>(a.from(0, first), n, k, pivots.p[first + k]);
    }
    if (kSize == 0) apply_panel(a, n, first, &pivots.p[first]);
  }
  return unscramble(a, n, pivots, {inverse, rows});
}

template <std::size_t kSize>
DECSTEP_INLINE bool invert_tiny(const DensePencil& pencil, double* inverse) {
  const bool is_done =
      kSize == 2 ? invert_two(pencil, inverse) : invert_on_diagonal<kSize>(pencil, kPreference, inverse);
  return is_done || fastest<invert<(kSize <= kLanes ? kSize : 0)>>()(pencil, inverse);
}

// x = Σⱼ A⁻¹(:, j) bⱼ, with kPacks packs to a column.
// Short columns take odd and even j apart, to halve the chain of additions.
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
  if constexpr (kSize == 0) {
    return {fastest<invert<0>>(), fastest<apply<kPacks, 0>>()};
  } else {
    return {fastest<invert_tiny<kSize>>(), fastest<apply<kPacks, kSize>>()};
  }
}

}  // namespace

void DenseInverse::resize(std::size_t n) {
  static constexpr std::array kBySize = {kernels<1, 1>, kernels<1, 2>, kernels<1, 3>, kernels<1, 4>,
                                         kernels<2, 5>, kernels<2, 6>, kernels<2, 7>, kernels<2, 8>};
  static constexpr std::array kByPacks = {kernels<3>, kernels<4>, kernels<5>,  kernels<6>,  kernels<7>,
                                          kernels<8>, kernels<9>, kernels<10>, kernels<11>, kernels<12>};
  static_assert(kBySize.size() + kByPacks.size() * kLanes == kLargest);
  n_ = 0;
  inverse_.make_room((n + padded(n)) * padded(n));
  kernels_ = n <= kBySize.size() ? kBySize[n - 1]() : kByPacks[(n - kBySize.size() - 1) / kLanes]();
  n_ = n;
}

FactorCosts DenseInverse::costs() const {
  const auto n = static_cast<double>(n_);
  const auto entries = static_cast<double>(n_ * padded(n_));
  return {20 + 20 * n + (0.14 * n + 3) * entries, 22 + 0.25 * entries};
}

}  // namespace decstep
