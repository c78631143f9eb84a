// A pencil of dense matrices, as plain arrays.
#pragma once

#include <cstddef>

#include "backend/packs.hpp"

namespace decstep {

// As Pencil, with each matrix n × n and column-major.
struct DensePencil {
  std::size_t n = 0;
  const double* mass = nullptr;
  const double* jacobian = nullptr;
  double shift = 0;
};

// Reads min(count, kLanes) entries and no more.
DECSTEP_INLINE void load_some(const double* source, std::size_t count, Lanes& x) {
  if (count >= kLanes) {
    x = pack_at(source);
  } else {
    x = Lanes{source[0], count > 1 ? source[1] : 0, count > 2 ? source[2] : 0, 0};
  }
}

// The pack of column j that starts at row i, with zeros from row n on.
// A caller that knows n passes a constant.
DECSTEP_INLINE void load_pencil(const DensePencil& pencil, std::size_t n, std::size_t i, std::size_t j,
                                Lanes& a) {
  a = Lanes{};
  if (pencil.mass != nullptr) {
    load_some(pencil.mass + i + j * n, n - i, a);
  } else if (j / kLanes == i / kLanes) {
    a = kUnitLane[j % kLanes];
  }
  if (pencil.jacobian != nullptr) {
    Lanes jacobian;
    load_some(pencil.jacobian + i + j * n, n - i, jacobian);
    a -= pencil.shift * jacobian;
  }
}

}  // namespace decstep
