//   lower:  yᵢ = bᵢ − Σ lᵢⱼ yⱼ  for j < i        upper:  xᵢ = yᵢ / uᵢᵢ − Σ (uᵢⱼ / uᵢᵢ) xⱼ  for j > i
//
// The two are mirror images, so one kernel serves both. It takes a group of kLanes rows at a time, and sums
// from the farthest column to the nearest: each row then waits on the one before for a single multiply-add.
#include "backend/direct/band_triangle.hpp"

#include <algorithm>
#include <array>

#include "backend/simd.hpp"

namespace decstep {
namespace {

constexpr auto kGroup = static_cast<std::ptrdiff_t>(kLanes);

// The first row of the group that is solved after `done` rows.
template <bool kUpper>
DECSTEP_INLINE std::size_t group_start(std::size_t done, std::size_t rows) {
  return kUpper ? rows - kLanes - done : done;
}

// Where the row that is solved at turn t lies, from the start of its group. Earlier groups have t < 0.
template <bool kUpper>
DECSTEP_INLINE std::ptrdiff_t place(std::ptrdiff_t t) {
  return kUpper ? kGroup - 1 - t : t;
}

template <bool kUpper>
DECSTEP_INLINE void load_group(const double* work, const Batch* batch, std::size_t i, const double*& entries,
                               Packs<kLanes>& y) {
  if (!kUpper && batch != nullptr) {
    batch->load(i, y);
    return;
  }
  DECSTEP_UNROLL
  for (std::size_t r = 0; r < kLanes; ++r) {
    y[r] = pack_at(work + (i + r) * kLanes);
    if (kUpper) y[r] *= *entries++;
  }
}

template <bool kUpper>
DECSTEP_INLINE void store_group(double* work, const Batch* batch, std::size_t i, bool is_reread,
                                Packs<kLanes>& y) {
  const bool is_output = kUpper && batch != nullptr;
  if (is_reread || !is_output) {
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) pack_at(work + (i + r) * kLanes) = y[r];
  }
  if (is_output) batch->store(i, y);
}

// Writes the reciprocal diagonal of an upper group, and returns in `scale` what its rows are multiplied by.
template <bool kUpper>
DECSTEP_INLINE void take_diagonal(Block corner, double*& entries, Lanes& scale) {
  scale = Lanes{} + 1;
  if (!kUpper) return;
  scale /= Lanes{*corner.at(0, 0), *corner.at(1, 1), *corner.at(2, 2), *corner.at(3, 3)};
  pack_at(entries) = scale;
  entries += kLanes;
}

// The group's pack in the column that is solved at turn t, or zero where that lies outside the matrix.
template <bool kUpper>
DECSTEP_INLINE void take_column(Block corner, std::size_t done, std::ptrdiff_t t, const Lanes& scale,
                                Lanes& column) {
  column = Lanes{};
  if (static_cast<std::ptrdiff_t>(done) + t < 0) return;
  column = pack_at(corner.data + place<kUpper>(t) * static_cast<std::ptrdiff_t>(corner.stride)) * scale;
}

// A narrow group is stored as kWidth packs.
// The columns of turns t and t − kWidth have no row in common, so they share one.
template <bool kUpper, std::ptrdiff_t kWidth>
DECSTEP_INLINE void take_narrow(Block factors, std::size_t rows, std::size_t /*width*/, double* entries) {
  for (std::size_t done = 0; done < rows; done += kLanes, entries += kWidth * kGroup) {
    const std::size_t i = group_start<kUpper>(done, rows);
    Lanes scale;
    take_diagonal<kUpper>(factors.from(i, i), entries, scale);
    Packs<kWidth> shared{};
    DECSTEP_UNROLL
    for (std::ptrdiff_t t = -kWidth; t < kGroup - 1; ++t) {
      Lanes column;
      take_column<kUpper>(factors.from(i, i), done, t, scale, column);
      if (t >= 0) keep_lanes(column, kUpper ? ~kLanesFrom[kGroup - 1 - t] : kLanesFrom[t + 1]);
      shared[(t + kWidth) % kWidth] += column;
    }
    DECSTEP_UNROLL
    for (std::ptrdiff_t s = 0; s < kWidth; ++s) pack_at(entries + s * kGroup) = shared[s];
  }
}

template <bool kUpper, std::ptrdiff_t kWidth>
DECSTEP_INLINE void solve_narrow(const double* entries, std::size_t rows, std::size_t /*width*/, double* work,
                                 const Batch* batch) {
  Packs<kLanes> previous{};
  for (std::size_t done = 0; done < rows; done += kLanes, entries += kWidth * kGroup) {
    const std::size_t i = group_start<kUpper>(done, rows);
    Packs<kLanes> y{};
    load_group<kUpper>(work, batch, i, entries, y);
    DECSTEP_UNROLL
    for (std::ptrdiff_t t = -kWidth; t < kGroup - 1; ++t) {
      Lanes known;
      if (t < -kGroup) {
        known = pack_at(work + i * kLanes + place<kUpper>(t) * kGroup);
      } else {
        known = t < 0 ? previous[place<kUpper>(t + kGroup)] : y[place<kUpper>(t)];
      }
      const double* column = entries + (t + kWidth) % kWidth * kGroup;
      DECSTEP_UNROLL
      for (std::ptrdiff_t later = 0; later < kGroup; ++later) {
        const std::ptrdiff_t r = place<kUpper>(later);
        if (later > t && later <= t + kWidth) y[r] -= column[r] * known;
      }
    }
    DECSTEP_UNROLL
    for (std::size_t r = 0; r < kLanes; ++r) previous[r] = y[r];
    store_group<kUpper>(work, batch, i, kWidth > kGroup, y);
  }
}

// A wide group is stored as a pack for each turn. Its width is even.
template <bool kUpper>
DECSTEP_INLINE void take_wide(Block factors, std::size_t rows, std::size_t width, double* entries) {
  for (std::size_t done = 0; done < rows; done += kLanes) {
    const std::size_t i = group_start<kUpper>(done, rows);
    Lanes scale;
    take_diagonal<kUpper>(factors.from(i, i), entries, scale);
    for (auto t = -static_cast<std::ptrdiff_t>(width); t < kGroup - 1; ++t, entries += kLanes) {
      Lanes column;
      take_column<kUpper>(factors.from(i, i), done, t, scale, column);
      pack_at(entries) = column;
    }
  }
}

template <bool kUpper>
DECSTEP_INLINE void solve_wide(const double* entries, std::size_t rows, std::size_t width, double* work,
                               const Batch* batch) {
  for (std::size_t done = 0; done < rows; done += kLanes) {
    const std::size_t i = group_start<kUpper>(done, rows);
    Packs<kLanes> y{};
    Packs<kLanes> odd{};
    load_group<kUpper>(work, batch, i, entries, y);
    for (auto t = -static_cast<std::ptrdiff_t>(width); t < 0; t += 2, entries += 2 * kLanes) {
      read_ahead(entries);
      DECSTEP_UNROLL
      for (std::size_t r = 0; r < kLanes; ++r) {
        y[r] -= entries[r] * pack_at(work + i * kLanes + place<kUpper>(t) * kGroup);
        odd[r] -= entries[kLanes + r] * pack_at(work + i * kLanes + place<kUpper>(t + 1) * kGroup);
      }
    }
    DECSTEP_UNROLL
    for (std::ptrdiff_t later = 0; later < kGroup; ++later) {
      const std::ptrdiff_t r = place<kUpper>(later);
      y[r] += odd[r];
      DECSTEP_UNROLL
      for (std::ptrdiff_t t = 0; t < later; ++t) y[r] -= entries[t * kGroup + r] * y[place<kUpper>(t)];
    }
    entries += (kLanes - 1) * kLanes;
    store_group<kUpper>(work, batch, i, true, y);
  }
}

template <bool kUpper, std::ptrdiff_t kWidth>
BandTriangle::Kernels narrow() {
  return {fastest<take_narrow<kUpper, kWidth>>(), fastest<solve_narrow<kUpper, kWidth>>()};
}

template <bool kUpper>
BandTriangle::Kernels kernels(std::size_t width) {
  if (width > BandTriangle::kWidestNarrow) {
    return {fastest<take_wide<kUpper>>(), fastest<solve_wide<kUpper>>()};
  }
  static constexpr std::array kOddOrEven = {narrow<kUpper, 1>, narrow<kUpper, 2>, narrow<kUpper, 3>};
  static constexpr std::array kEven = {narrow<kUpper, 4>, narrow<kUpper, 6>, narrow<kUpper, 8>,
                                       narrow<kUpper, 10>, narrow<kUpper, 12>};
  return width < kLanes ? kOddOrEven[width - 1]() : kEven[(width - kLanes) / 2]();
}

}  // namespace

void BandTriangle::take(Block factors, std::size_t rows, std::size_t width) {
  rows_ = rows;
  width_ = width < kLanes ? std::max<std::size_t>(width, 1) : width + width % 2;
  kernels_ = side_ == Side::kUpper ? kernels<true>(width_) : kernels<false>(width_);
  kernels_.take(factors, rows_, width_, entries_.data());
}

}  // namespace decstep
