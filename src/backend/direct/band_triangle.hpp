// One triangular factor of a band matrix, stored in the order that a solve reads it.
#pragma once

#include <cstddef>

#include "backend/direct/batch.hpp"
#include "backend/direct/buffer.hpp"
#include "backend/direct/elimination.hpp"

namespace decstep {

class BandTriangle {
 public:
  enum class Side { kLower, kUpper };

  // Up to this many off-diagonals, the kernels are built for the width and keep the recurrence in registers.
  static constexpr std::size_t kWidestNarrow = 12;

  explicit BandTriangle(Side side) : side_(side) {}

  // `rows` is a multiple of kLanes.
  void make_room(std::size_t rows, std::size_t width) { entries_.make_room(rows * (padded(width) + kLanes)); }

  // Copies `width` off-diagonals out of factors in place. Those are zero out to the next whole pack.
  void take(Block factors, std::size_t rows, std::size_t width);

  // Solves in place in `work`, which holds a pack for each row and padded(width) packs of zeros on either
  // side. Given a batch, the lower triangle reads its b instead, and the upper one also writes its x.
  void solve(double* work, const Batch* batch) const {
    kernels_.solve(entries_.data(), rows_, width_, work, batch);
  }

  [[nodiscard]] std::size_t bytes() const { return entries_.bytes(); }

  struct Kernels {
    void (*take)(Block factors, std::size_t rows, std::size_t width, double* entries);
    void (*solve)(const double* entries, std::size_t rows, std::size_t width, double* work,
                  const Batch* batch);
  };

 private:
  Side side_;
  std::size_t rows_ = 0;
  std::size_t width_ = 0;
  Kernels kernels_{};
  Buffer entries_;
};

}  // namespace decstep
