// The band is stored as a dense matrix whose stride is so short that the zeros outside it are left out. Every
// column holds whole packs of rows: the one with its diagonal, those below, and above it enough for the fill
// that exchanges of rows can cause.
#include "backend/direct/band_lu.hpp"

#include <algorithm>
#include <cmath>

#include "backend/direct/blocked_lu.hpp"
#include "backend/direct/underflow.hpp"
#include "backend/simd.hpp"

namespace decstep {
namespace {

// One exchange anywhere widens U and slows every solve, so the diagonal is strongly preferred.
constexpr double kPreference = 10;

std::size_t rows_below(const BandShape& shape) { return padded(std::max<std::size_t>(shape.lower, 1)); }

std::size_t rows_above(const BandShape& shape) {
  return padded(std::clamp<std::size_t>(shape.lower + shape.upper, 1, shape.n));
}

// Applies the panel at the corner of `a` to the next `columns` columns.
template <std::size_t kPacksBelow>
DECSTEP_INLINE void update_right(Block a, std::size_t below, std::size_t columns) {
  solve_strip<kLanes>(a, a.from(0, kLanes), columns);
  if constexpr (kPacksBelow == 0) {
    subtract_product(a.from(kLanes, kLanes), a.from(kLanes, 0), a.from(0, kLanes), below, columns, kLanes);
  } else {
    for (std::size_t j = kLanes; j < kLanes + columns; ++j) {
      subtract_tile<kPacksBelow, 1>(a.from(kLanes, j), a.from(kLanes, 0), a.from(0, j), kLanes);
    }
  }
}

// Built for kPacksBelow packs under the diagonal one, or for any number if that is zero. Exchanges reach back
// to the start of their panel and no further. Sets `longest_jump`, which is how much they widened U.
template <std::size_t kPacksBelow>
DECSTEP_INLINE bool eliminate_band(Block matrix, BandShape shape, Pivoting pivoting,
                                   std::size_t& longest_jump) {
  const std::size_t rows = padded(shape.n);
  const std::size_t below = kPacksBelow != 0 ? kPacksBelow * kLanes : rows_below(shape);
  std::size_t jump = 0;
  std::size_t end = 0;  // No row of U so far reaches this column.
  LaneWatch watch;
  for (std::size_t k = 0; k < rows; k += kLanes) {
    const Block a = matrix.from(k, k);
    if (!factor_panel<kLanes>(a, kLanes + below, pivoting.from(k))) return false;
    end = std::max(end, std::min(rows, k + kLanes + shape.upper));
    for (std::size_t i = 0; i < kLanes; ++i) {
      const std::size_t step = pivoting.jumps[k + i];
      if (step == 0) continue;
      jump = std::max(jump, step);
      end = std::max(end, std::min(rows, k + i + step + shape.upper + 1));
      exchange_rows(a.from(0, kLanes), i, i + step, end - k - kLanes);
    }
    const std::size_t columns = end - k - kLanes;
    if (columns > 0) update_right<kPacksBelow>(a, below, columns);
    // Whatever is not finite in U spreads down its column to a pivot.
    // L may have no later column to spread to.
    for (std::size_t i = 0; i <= below; i += kLanes) {
      const Lanes last = pack_at(a.at(i, kLanes - 1));
      watch.note_finite(last);
    }
  }
  longest_jump = jump;
  return watch.all_finite();
}

// y = L⁻¹ P b in `work`, a panel at a time. Reads b from the batch if there is one.
DECSTEP_INLINE void solve_exchanged(Block matrix, BandShape shape, const std::uint32_t* jumps, double* work,
                                    const Batch* batch) {
  const std::size_t rows = padded(shape.n);
  Packs<kLanes> y{};
  for (std::size_t k = 0; batch != nullptr && k < rows; k += kLanes) {
    batch->load(k, y);
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) pack_at(work + (k + r) * kLanes) = y[r];
  }
  for (std::size_t k = 0; k < rows; k += kLanes, work += kLanes * kLanes) {
    const Block l = matrix.from(k, k);
    DECSTEP_UNROLL
    for (std::size_t i = 0; i < kLanes; ++i) {
      double* other = work + (i + jumps[k + i]) * kLanes;
      y[i] = pack_at(other);
      pack_at(other) = pack_at(work + i * kLanes);
      DECSTEP_UNROLL
      for (std::size_t j = 0; j < i; ++j) y[i] -= *l.at(i, j) * y[j];
      pack_at(work + i * kLanes) = y[i];
    }
    const std::size_t end = std::min(kLanes + shape.lower, rows - k);
    for (std::size_t i = kLanes; i < end; ++i) {
      Lanes sum = pack_at(work + i * kLanes);
      DECSTEP_UNROLL
      for (std::size_t j = 0; j < kLanes; ++j) sum -= *l.at(i, j) * y[j];
      pack_at(work + i * kLanes) = sum;
    }
  }
}

}  // namespace

std::size_t BandLu::offset(const BandShape& shape, std::size_t i, std::size_t j) {
  return i + j * (rows_above(shape) + kLanes + rows_below(shape));
}

Block BandLu::start(const BandShape& shape) {
  const std::size_t rows = padded(shape.n);
  const std::size_t above = rows_above(shape);
  const std::size_t below = rows_below(shape);
  const std::size_t stride = offset(shape, 0, 1);
  const std::size_t size = rows * (stride + 1);
  storage_.make_room(size);
  weights_.make_room(rows + below);
  work_.make_room((below + rows + above) * kLanes);
  jumps_.resize(rows);
  lower_.make_room(rows, below);
  upper_.make_room(rows, above);
  shape_ = shape;
  matrix_ = {storage_.data() + above, stride};

  std::fill_n(work_.data(), below * kLanes, 0.0);
  std::fill_n(work_.data() + (below + rows) * kLanes, above * kLanes, 0.0);
  std::fill_n(storage_.data(), size, 0.0);
  for (std::size_t i = shape.n; i < rows; ++i) *matrix_.at(i, i) = 1;
  return matrix_;
}

void BandLu::weigh() {
  double* weights = weights_.data();
  std::fill_n(weights, shape_.n, 0.0);
  for (std::size_t j = 0; j < shape_.n; ++j) {
    const std::size_t end = std::min(shape_.n, j + shape_.lower + 1);
    for (std::size_t i = (j - std::min(j, shape_.upper)) / kLanes * kLanes; i < end; i += kLanes) {
      Lanes size = pack_at(matrix_.at(i, j));
      drop_signs(size);
      pack_at(weights + i) += size;
    }
  }
  for (std::size_t i = 0; i < shape_.n; ++i) weights[i] = row_weight(weights[i]);
}

bool BandLu::factor(bool weigh_rows) {
  const FlushUnderflow flush;
  const std::size_t rows = padded(shape_.n);
  const std::size_t below = rows_below(shape_);
  std::fill_n(weights_.data(), rows + below, 1.0);
  if (weigh_rows) weigh();

  const std::array kernels = {fastest<eliminate_band<0>>(), fastest<eliminate_band<1>>(),
                              fastest<eliminate_band<2>>(), fastest<eliminate_band<3>>()};
  const auto kernel = kernels[below / kLanes < kernels.size() ? below / kLanes : 0];
  std::size_t longest_jump = 0;
  if (!kernel(matrix_, shape_, {weights_.data(), jumps_.data(), kPreference}, longest_jump)) return false;

  exchanged_ = longest_jump > 0;
  if (!exchanged_) lower_.take(matrix_, rows, shape_.lower);
  upper_.take(matrix_, rows, std::min(shape_.upper + longest_jump, shape_.n - 1));
  return true;
}

void BandLu::solve(int count, const double* const* b, double* const* x, const BandOrder& order) {
  const FlushUnderflow flush;
  const std::uint32_t* position = order.is_irregular() ? order.position.data() : nullptr;
  double* work = work_.data() + rows_below(shape_) * kLanes;
  for (int first = 0; first < count; first += kLanes) {
    const Batch batch(first, count, b, x, shape_.n, order.rows);
    // In a regular order the triangles transpose as they go, which hides it behind their latency.
    const Batch* direct = position == nullptr ? &batch : nullptr;
    if (position != nullptr) fastest<interleave>()(batch, position, work);
    if (exchanged_) {
      fastest<solve_exchanged>()(matrix_, shape_, jumps_.data(), work, direct);
    } else {
      lower_.solve(work, direct);
    }
    upper_.solve(work, direct);
    if (position != nullptr) fastest<deinterleave>()(batch, position, work);
    batch.clear_padding();
  }
}

std::size_t BandLu::bytes() const {
  return storage_.bytes() + weights_.bytes() + work_.bytes() + jumps_.capacity() * sizeof(std::uint32_t) +
         lower_.bytes() + upper_.bytes();
}

FactorCosts BandLu::costs(const BandShape& shape, const BandOrder& order) {
  const auto n = static_cast<double>(shape.n);
  const auto lower = static_cast<double>(shape.lower);
  const auto upper = static_cast<double>(shape.upper);
  const double row = std::max(9.0, 3 + 0.7 * (lower + upper)) + (order.is_irregular() ? 5 : 0);
  return {200 + n * (38 + 2 * (lower + upper) + 0.28 * lower * upper), 60 + n * row};
}

FactorCosts BandLu::costs(const BandOrder& order) const {
  FactorCosts result = costs(shape_, order);
  if (exchanged_) result.pass *= 1.7;
  return result;
}

}  // namespace decstep
