#include "backend/direct/panels.hpp"

#include <array>
#include <cmath>

#include "backend/simd.hpp"

namespace decstep {
namespace {

// Runs Step<width>::run(panel, arguments...).
template <template <std::size_t> class Step, class... Arguments>
DECSTEP_INLINE void by_width(const Panel& panel, Arguments... arguments) {
  if (panel.width == 4) {
    Step<4>::run(panel, arguments...);
  } else if (panel.width == 3) {
    Step<3>::run(panel, arguments...);
  } else if (panel.width == 2) {
    Step<2>::run(panel, arguments...);
  } else {
    Step<1>::run(panel, arguments...);
  }
}

// `a` starts at the panel's corner. It has `pivots` rows before the padding, then `border` rows.
template <std::size_t kWidth>
struct Store {
  static DECSTEP_INLINE void copy_rows(Block a, std::size_t rows, double* lower) {
    for (std::size_t i = 0; i < rows; i += kLanes) {
      Packs<kLanes> packs{};
      DECSTEP_UNROLL
      for (std::size_t c = 0; c < kWidth; ++c) packs[c] = pack_at(a.at(i, c));
      transpose(packs);
      DECSTEP_UNROLL
      for (std::size_t r = 0; r < kLanes; ++r) pack_at(lower + (i + r) * kWidth) = packs[r];
    }
  }

  static DECSTEP_INLINE void run(const Panel& panel, Block a, std::size_t pivots, double* lower,
                                 double* upper) {
    const std::size_t columns = kWidth + panel.below;
    copy_rows(a, pivots, lower);
    copy_rows(a.from(padded(pivots), 0), columns - pivots, lower + pivots * kWidth);

    Lanes scale = Lanes{} + 1;
    DECSTEP_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) scale[c] = *a.at(c, c);
    scale = 1 / scale;
    const Lanes next_panel = pack_at(upper + columns * kWidth);
    for (std::size_t j = 0; j < columns; ++j) pack_at(upper + j * kWidth) = pack_at(a.at(0, j)) * scale;
    pack_at(upper + columns * kWidth) = next_panel;
    DECSTEP_UNROLL
    for (std::size_t c = 0; c < kWidth; ++c) upper[c * kWidth + c] = scale[c];
  }
};

DECSTEP_INLINE void store(const Front& front, Block matrix, const Panel& panel, double* lower,
                          double* upper) {
  const std::size_t k = panel.first - front.first;
  by_width<Store>(panel, matrix.from(k, k), front.pivots - k, lower, upper);
}

// The passes below serve both a solve, which subtracts entries, and a bound, which adds their magnitudes.
template <bool kBound>
DECSTEP_INLINE void accumulate(Lanes& sum, double entry, const Lanes& x) {
  if (kBound) {
    sum += std::abs(entry) * x;
  } else {
    sum -= entry * x;
  }
}

// xᵢ ∓= Σ lᵢₖ xₖ over the panel's columns k, for each later row i.
template <bool kBound, std::size_t kWidth>
DECSTEP_INLINE void lower_step(const Panel& panel, const double* l, const Index* variables, double* work) {
  double* own = work + kLanes * panel.first;
  Packs<kWidth> x;
  DECSTEP_UNROLL
  for (std::size_t i = 0; i < kWidth; ++i, l += kWidth) {
    x[i] = pack_at(own + i * kLanes);
    Lanes sum = x[i];
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < i; ++k) accumulate<kBound>(sum, l[k], x[k]);
    if (i > 0) pack_at(own + i * kLanes) = sum;
    if (!kBound) x[i] = sum;
  }
  const Index* end = variables + panel.variables + panel.below;
  for (const Index* row = variables + panel.variables; row != end; ++row, l += kWidth) {
    read_ahead(l);
    double* target = work + kLanes * *row;
    Lanes sum = pack_at(target);
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) accumulate<kBound>(sum, l[k], x[k]);
    pack_at(target) = sum;
  }
}

// sum[k] ∓= Σ uₖⱼ xⱼ over the columns j beyond the panel, in two chains to hide their latency.
template <bool kBound, std::size_t kWidth>
DECSTEP_INLINE void gather_columns(const Panel& panel, const double* u, const Index* variables,
                                   const double* work, Packs<kWidth>& sum) {
  const Index* column = variables + panel.variables;
  const Index* end = column + panel.below;
  u += kWidth * kWidth;
  Packs<kWidth> other{};
  for (; end - column >= 2; column += 2, u += 2 * kWidth) {
    read_ahead(u);
    const Lanes x = pack_at(work + kLanes * column[0]);
    const Lanes y = pack_at(work + kLanes * column[1]);
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) {
      accumulate<kBound>(sum[k], u[k], x);
      accumulate<kBound>(other[k], u[kWidth + k], y);
    }
  }
  if (column != end) {
    const Lanes x = pack_at(work + kLanes * *column);
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) accumulate<kBound>(sum[k], u[k], x);
  }
  DECSTEP_UNROLL
  for (std::size_t k = 0; k < kWidth; ++k) sum[k] += other[k];
}

template <std::size_t kWidth>
struct Forward {
  static DECSTEP_INLINE void run(const Panel& panel, const double* l, const Index* variables, double* work) {
    lower_step<false, kWidth>(panel, l, variables, work);
  }
};

template <std::size_t kWidth>
struct Backward {
  static DECSTEP_INLINE void run(const Panel& panel, const double* u, const Index* variables, double* work) {
    double* own = work + kLanes * panel.first;
    Packs<kWidth> x;
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) x[k] = pack_at(own + k * kLanes) * u[k * kWidth + k];
    gather_columns<false, kWidth>(panel, u, variables, work, x);
    DECSTEP_UNROLL
    for (std::size_t done = 0; done < kWidth; ++done) {
      const std::size_t j = kWidth - 1 - done;
      pack_at(own + j * kLanes) = x[j];
      DECSTEP_UNROLL
      for (std::size_t k = 0; k < j; ++k) x[k] -= u[j * kWidth + k] * x[j];
    }
  }
};

template <std::size_t kWidth>
struct BoundLower {
  static DECSTEP_INLINE void run(const Panel& panel, const double* l, const Index* variables, double* work) {
    lower_step<true, kWidth>(panel, l, variables, work);
  }
};

template <std::size_t kWidth>
struct BoundUpper {
  static DECSTEP_INLINE void run(const Panel& panel, const double* u, const Index* variables, double* work) {
    double* own = work + kLanes * panel.first;
    Packs<kWidth> sum;
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) sum[k] = pack_at(own + k * kLanes);
    gather_columns<true, kWidth>(panel, u, variables, work, sum);
    DECSTEP_UNROLL
    for (std::size_t k = 0; k < kWidth; ++k) {
      for (std::size_t j = k + 1; j < kWidth; ++j) {
        sum[k] += std::abs(u[j * kWidth + k]) * pack_at(own + j * kLanes);
      }
      pack_at(own + k * kLanes) = sum[k] / std::abs(u[k * kWidth + k]);
    }
  }
};

DECSTEP_INLINE void solve(const Fronts& plan, const double* lower, const double* upper, double* work) {
  const Index* variables = plan.variables.indices.data();
  for (const Panel panel : plan.panels) {
    by_width<Forward>(panel, lower, variables, work);
    lower += panel.size();
  }
  for (auto next = plan.panels.rbegin(), end = plan.panels.rend(); next != end; ++next) {
    const Panel panel = *next;
    by_width<Backward>(panel, upper, variables, work);
    upper += panel.size();
  }
}

// In this order, each product can overwrite its operand.
DECSTEP_INLINE void multiply(const Fronts& plan, const double* lower, const double* upper, double* work) {
  const Index* variables = plan.variables.indices.data();
  upper += plan.triangle_size;
  for (const Panel panel : plan.panels) {
    upper -= panel.size();
    by_width<BoundUpper>(panel, upper, variables, work);
  }
  lower += plan.triangle_size;
  for (auto next = plan.panels.rbegin(), end = plan.panels.rend(); next != end; ++next) {
    const Panel panel = *next;
    lower -= panel.size();
    by_width<BoundLower>(panel, lower, variables, work);
  }
}

}  // namespace

void store_panel(const Front& front, Block matrix, const Panel& panel, double* lower, double* upper) {
  fastest<store>()(front, matrix, panel, lower, upper);
}

void solve_panels(const Fronts& plan, const double* lower, const double* upper, double* work) {
  fastest<solve>()(plan, lower, upper, work);
}

void multiply_magnitudes(const Fronts& plan, const double* lower, const double* upper, double* work) {
  fastest<multiply>()(plan, lower, upper, work);
}

}  // namespace decstep
