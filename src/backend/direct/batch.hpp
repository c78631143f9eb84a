// Up to kLanes right-hand sides, interleaved so that one pack holds the same row of each. A triangular solve
// waits on latency and on memory, so the other lanes come free.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "backend/direct/packs.hpp"

namespace decstep {

class Batch {
 public:
  // Takes the right-hand sides from `first` on. Spare lanes repeat the last, which saves every branch.
  Batch(int first, int count, const double* const* b, double* const* x) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const int k = std::min(first + static_cast<int>(lane), count - 1);
      b_[lane] = b[k];
      x_[lane] = x[k];
    }
  }

  // rows[r] = row i + r of b.
  DECSTEP_INLINE void load(std::size_t i, Packs<kLanes>& rows) const {
    DECSTEP_UNROLL
    for (std::size_t lane = 0; lane < kLanes; ++lane) rows[lane] = pack_at(b_[lane] + i);
    transpose(rows);
  }

  // Row i + r of x = rows[r], which is used up.
  DECSTEP_INLINE void store(std::size_t i, Packs<kLanes>& rows) const {
    transpose(rows);
    DECSTEP_UNROLL
    for (std::size_t lane = 0; lane < kLanes; ++lane) pack_at(x_[lane] + i) = rows[lane];
  }

  // A right-hand side that is not finite spreads into the padding.
  void clear_padding(std::size_t n) const {
    for (std::size_t i = n; i < padded(n); ++i) {
      for (double* x : x_) x[i] = 0;
    }
  }

 private:
  std::array<const double*, kLanes> b_{};
  std::array<double*, kLanes> x_{};
};

// Pack position[i] of `work` = row i of b, for i < padded(n).
DECSTEP_INLINE void interleave(Batch batch, std::size_t n, const std::uint32_t* position, double* work) {
  for (std::size_t i = 0; i < n; i += kLanes) {
    Packs<kLanes> rows;
    batch.load(i, rows);
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) pack_at(work + kLanes * position[i + r]) = rows[r];
  }
}

// Row i of x = pack position[i] of `work`.
DECSTEP_INLINE void deinterleave(Batch batch, std::size_t n, const std::uint32_t* position,
                                 const double* work) {
  for (std::size_t i = 0; i < n; i += kLanes) {
    Packs<kLanes> rows;
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) rows[r] = pack_at(work + kLanes * position[i + r]);
    batch.store(i, rows);
  }
}

}  // namespace decstep
