// What kernels do to packs besides arithmetic: masks, tests and transposition.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "backend/simd.hpp"

// A loop over an array of packs must vanish for the array to live in registers.
#define DECSTEP_UNROLL _Pragma("GCC unroll 16")

namespace decstep {

// A Pack that is a local variable. Unlike Pack it can be a template argument.
using Lanes = double __attribute__((vector_size(sizeof(Pack))));
using LaneBits = std::int64_t __attribute__((vector_size(sizeof(Pack))));

template <std::size_t kCount>
using Packs = std::array<Lanes, kCount>;

// kLanesFrom[i] selects the lanes i and above.
inline constexpr std::array<LaneBits, kLanes + 1> kLanesFrom = {
    LaneBits{-1, -1, -1, -1}, LaneBits{0, -1, -1, -1}, LaneBits{0, 0, -1, -1}, LaneBits{0, 0, 0, -1},
    LaneBits{0, 0, 0, 0}};

inline constexpr Packs<kLanes> kUnitLane = {Lanes{1, 0, 0, 0}, Lanes{0, 1, 0, 0}, Lanes{0, 0, 1, 0},
                                            Lanes{0, 0, 0, 1}};

DECSTEP_INLINE void keep_lanes(Lanes& x, const LaneBits& mask) {
  x = reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(x) & mask);
}

DECSTEP_INLINE void drop_signs(Lanes& x) {
  keep_lanes(x, LaneBits{} + std::numeric_limits<std::int64_t>::max());
}

// A pivot and its reciprocal must both be normal numbers.
DECSTEP_INLINE bool usable_pivot(double pivot) {
  constexpr double kLeast = std::numeric_limits<double>::min();
  return std::abs(pivot) >= kLeast && std::abs(pivot) <= 1 / kLeast;
}

// Gathers the bits of many packs, to ask one question of them all without a branch or a long dependency.
class LaneWatch {
 public:
  DECSTEP_INLINE void note_sign(const Lanes& x) { bits_ |= reinterpret_cast<LaneBits>(x); }
  [[nodiscard]] DECSTEP_INLINE bool any_negative() const { return merged() < 0; }

  // 0 · x is ±0 if x is finite, and NaN if not.
  DECSTEP_INLINE void note_finite(const Lanes& x) { bits_ |= reinterpret_cast<LaneBits>(x * 0.0); }
  [[nodiscard]] DECSTEP_INLINE bool all_finite() const {
    return (merged() & std::numeric_limits<std::int64_t>::max()) == 0;
  }

 private:
  [[nodiscard]] DECSTEP_INLINE std::int64_t merged() const {
    const LaneBits halves = bits_ | __builtin_shufflevector(bits_, bits_, 2, 3, 0, 1);
    return halves[0] | halves[1];
  }

  LaneBits bits_{};
};

// For factors that stream from main memory, which the processor does not fetch far enough ahead by itself.
DECSTEP_INLINE void read_ahead(const double* entries) {
  constexpr std::uintptr_t kBytesAhead = 2048;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie past the end, where a pointer may not.
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(entries) + kBytesAhead));
}

DECSTEP_INLINE void transpose(Packs<kLanes>& p) {
  const Lanes even01 = __builtin_shufflevector(p[0], p[1], 0, 4, 2, 6);
  const Lanes odd01 = __builtin_shufflevector(p[0], p[1], 1, 5, 3, 7);
  const Lanes even23 = __builtin_shufflevector(p[2], p[3], 0, 4, 2, 6);
  const Lanes odd23 = __builtin_shufflevector(p[2], p[3], 1, 5, 3, 7);
  p[0] = __builtin_shufflevector(even01, even23, 0, 1, 4, 5);
  p[1] = __builtin_shufflevector(odd01, odd23, 0, 1, 4, 5);
  p[2] = __builtin_shufflevector(even01, even23, 2, 3, 6, 7);
  p[3] = __builtin_shufflevector(odd01, odd23, 2, 3, 6, 7);
}

}  // namespace decstep
