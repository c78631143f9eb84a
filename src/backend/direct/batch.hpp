// Up to kLanes right-hand sides, interleaved so that one pack holds the same row of each. A triangular solve
// waits on latency and on memory, so the other lanes come free.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "backend/packs.hpp"

namespace decstep {

// How the rows of a matrix are numbered. Folded, they are 0, n − 1, 1, n − 2 and so on of b and x.
enum class RowOrder { kNatural, kFolded };

class Batch {
 public:
  // Takes the right-hand sides from `first` on. Spare lanes repeat the last.
  Batch(int first, int count, const double* const* b, double* const* x, std::size_t n,
        RowOrder order = RowOrder::kNatural)
      : n_(n), is_folded_(order == RowOrder::kFolded), is_pair_(count - first <= 2) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const int k = std::min(first + static_cast<int>(lane), count - 1);
      b_[lane] = b[k];
      x_[lane] = x[k];
    }
  }

  // rows[r] = row i + r of b.
  DECSTEP_INLINE void load(std::size_t i, Packs<kLanes>& rows) const {
    if (!is_folded_) {
      load_two(i, rows[0], rows[1]);
      load_two(i + 2, rows[2], rows[3]);
    } else if (i + kLanes <= n_) {
      load_two(i / 2, rows[0], rows[2]);
      load_two(n_ - 2 - i / 2, rows[3], rows[1]);
    } else {
      DECSTEP_UNROLL
      for (std::size_t r = 0; r < kLanes; ++r) {
        const std::size_t row = unfolded(i + r);
        rows[r] = Lanes{b_[0][row], b_[1][row], b_[2][row], b_[3][row]};
      }
    }
  }

  // Row i + r of x = rows[r].
  DECSTEP_INLINE void store(std::size_t i, const Packs<kLanes>& rows) const {
    if (!is_folded_) {
      Packs<kLanes> columns = {rows[0], rows[1], rows[2], rows[3]};
      transpose(columns);
      DECSTEP_UNROLL
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        if (lane < 2 || !is_pair_) pack_at(x_[lane] + i) = columns[lane];
      }
    } else if (i + kLanes <= n_) {
      store_two(i / 2, rows[0], rows[2]);
      store_two(n_ - 2 - i / 2, rows[3], rows[1]);
    } else {
      DECSTEP_UNROLL
      for (std::size_t t = 0; t < kLanes * kLanes; ++t) {
        x_[t % kLanes][unfolded(i + t / kLanes)] = rows[t / kLanes][t % kLanes];
      }
    }
  }

  [[nodiscard]] DECSTEP_INLINE std::size_t size() const { return n_; }

  // A right-hand side that is not finite spreads into the padding.
  void clear_padding() const {
    for (std::size_t i = n_; i < padded(n_); ++i) {
      for (double* x : x_) x[i] = 0;
    }
  }

 private:
  // Clang ignores the alignment on an alias declaration.
  typedef double Half __attribute__((vector_size(sizeof(Pack) / 2), aligned(sizeof(double)), may_alias));

  [[nodiscard]] DECSTEP_INLINE std::size_t unfolded(std::size_t i) const {
    if (i >= n_) return i;
    return i % 2 == 0 ? i / 2 : n_ - 1 - i / 2;
  }

  // Rows i and i + 1 in the natural order.
  DECSTEP_INLINE void load_two(std::size_t i, Lanes& first, Lanes& second) const {
    const Lanes even = __builtin_shufflevector(*reinterpret_cast<const Half*>(b_[0] + i),
                                               *reinterpret_cast<const Half*>(b_[2] + i), 0, 1, 2, 3);
    const Lanes odd = __builtin_shufflevector(*reinterpret_cast<const Half*>(b_[1] + i),
                                              *reinterpret_cast<const Half*>(b_[3] + i), 0, 1, 2, 3);
    first = __builtin_shufflevector(even, odd, 0, 4, 2, 6);
    second = __builtin_shufflevector(even, odd, 1, 5, 3, 7);
  }

  DECSTEP_INLINE void store_two(std::size_t i, const Lanes& first, const Lanes& second) const {
    const Lanes even = __builtin_shufflevector(first, second, 0, 4, 2, 6);
    const Lanes odd = __builtin_shufflevector(first, second, 1, 5, 3, 7);
    *reinterpret_cast<Half*>(x_[0] + i) = __builtin_shufflevector(even, even, 0, 1);
    *reinterpret_cast<Half*>(x_[1] + i) = __builtin_shufflevector(odd, odd, 0, 1);
    if (is_pair_) return;
    *reinterpret_cast<Half*>(x_[2] + i) = __builtin_shufflevector(even, even, 2, 3);
    *reinterpret_cast<Half*>(x_[3] + i) = __builtin_shufflevector(odd, odd, 2, 3);
  }

  std::size_t n_;
  bool is_folded_;
  bool is_pair_;  // Only the first two lanes need be stored.
  std::array<const double*, kLanes> b_{};
  std::array<double*, kLanes> x_{};
};

// Pack position[i] of `work` = row i of b, for i < padded(n).
DECSTEP_INLINE void interleave(Batch batch, const std::uint32_t* position, double* work) {
  for (std::size_t i = 0; i < batch.size(); i += kLanes) {
    Packs<kLanes> rows{};
    batch.load(i, rows);
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) pack_at(work + kLanes * position[i + r]) = rows[r];
  }
}

// Row i of x = pack position[i] of `work`.
DECSTEP_INLINE void deinterleave(Batch batch, const std::uint32_t* position, const double* work) {
  for (std::size_t i = 0; i < batch.size(); i += kLanes) {
    Packs<kLanes> rows{};
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) rows[r] = pack_at(work + kLanes * position[i + r]);
    batch.store(i, rows);
  }
}

}  // namespace decstep
