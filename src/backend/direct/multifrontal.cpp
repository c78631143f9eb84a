#include "backend/direct/multifrontal.hpp"

#include <algorithm>
#include <cmath>

#include "backend/direct/batch.hpp"
#include "backend/direct/panels.hpp"
#include "backend/direct/underflow.hpp"
#include "backend/simd.hpp"

namespace decstep {
namespace {

// The digits that diagonal pivots may lose. KLU's default threshold allows 1e3 at every single step.
constexpr double kMostGrowth = 1e4;

// Adds a child's Schur complement to the rows and columns `in_parent` of a front. `rows` is workspace.
DECSTEP_INLINE void extend_add(const Front& front, Block matrix, IndexRange in_parent, const double* update,
                               Index* rows) {
  const std::size_t size = in_parent.size();
  for (std::size_t i = 0; i < size; ++i) rows[i] = static_cast<Index>(front.row_of(in_parent.first[i]));
  for (const Index j : in_parent) {
    double* column = matrix.at(0, j);
    std::size_t i = 0;
    for (; i + kLanes <= size; i += kLanes) {
      if (rows[i + kLanes - 1] - rows[i] == kLanes - 1) {
        pack_at(column + rows[i]) += pack_at(update + i);
      } else {
        DECSTEP_UNROLL
        for (std::size_t r = 0; r < kLanes; ++r) column[rows[i + r]] += update[i + r];
      }
    }
    for (; i < size; ++i) column[rows[i]] += update[i];
    update += padded(size);
  }
}

DECSTEP_INLINE void copy_update(Block complement, std::size_t size, double* update) {
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < size; i += kLanes, update += kLanes) {
      pack_at(update) = pack_at(complement.at(i, j));
    }
  }
}

// Sets the lanes of v to 1 and to the reciprocal of each column's magnitude, and sums = |A| v.
DECSTEP_INLINE void weigh_columns(const Pattern& pattern, const double* values, const Index* position,
                                  double* v, double* sums) {
  for (Index j = 0; j < pattern.size(); ++j) {
    const IndexRange column = pattern.line(j);
    double size = 0;
    for (std::size_t e = 0; e < column.size(); ++e) size += std::abs(values[e]);
    const Lanes weights{1, row_weight(size), 0, 0};
    pack_at(v + kLanes * position[j]) = weights;
    for (const Index i : column) pack_at(sums + kLanes * i) += std::abs(*values++) * weights;
  }
}

}  // namespace

bool Multifrontal::factor(const Fronts& plan, const Pattern& pattern, const double* values) {
  n_ = pattern.size();
  lower_.make_room(plan.triangle_size + kPanelOverrun);
  upper_.make_room(plan.triangle_size + kPanelOverrun);
  front_.make_room(plan.front_size);
  stack_.make_room(plan.stack_size);
  waiting_.reserve(plan.most_waiting);
  rows_.resize(n_);
  work_.make_room(2 * kLanes * padded(n_));
  const FlushUnderflow flush;
  return eliminate_fronts(plan, values) && growth_is_small(plan, pattern, values);
}

bool Multifrontal::eliminate_fronts(const Fronts& plan, const double* values) {
  double* lower = lower_.data();
  double* upper = upper_.data() + plan.triangle_size;
  double* top = stack_.data();
  const Panel* panel = plan.panels.data();
  const std::size_t* offset = plan.entry_offsets.data();
  waiting_.clear();
  for (Index f = 0; f < plan.fronts.size(); ++f) {
    const Front& front = plan.fronts[f];
    const Block matrix{front_.data(), front.stride()};
    std::fill_n(matrix.data, matrix.stride * front.columns(), 0.0);
    for (const Index entry : plan.entries.line(f)) matrix.data[*offset++] = values[entry];
    for (Index child = 0; child < front.children; ++child, waiting_.pop_back()) {
      top -= plan.fronts[waiting_.back()].update_size();
      fastest<extend_add>()(front, matrix, plan.in_parent.line(waiting_.back()), top, rows_.data());
    }

    if (!eliminate(matrix, front.rows(), front.columns(), front.pivots, {})) return false;

    for (Index k = 0; k < front.pivots; k += kLanes, ++panel) {
      upper -= panel->size();
      store_panel(front, matrix, *panel, lower, upper);
      lower += panel->size();
    }
    if (front.border == 0) continue;
    fastest<copy_update>()(matrix.from(padded(front.pivots), front.pivots), front.border, top);
    top += front.update_size();
    waiting_.push_back(f);
  }
  return true;
}

// A solve is exact for some A + E with |E| ≤ c ε |L| |U|.
// So it is backward stable row by row, with the columns scaled by v, if |L| |U| v ≤ kMostGrowth |A| v.
// The scale of the unknowns is not known, so either of two will do.
bool Multifrontal::growth_is_small(const Fronts& plan, const Pattern& pattern, const double* values) {
  double* bounds = work_.data();
  double* sums = bounds + kLanes * padded(n_);
  std::fill_n(sums, kLanes * n_, 0.0);
  fastest<weigh_columns>()(pattern, values, plan.position.data(), bounds, sums);
  multiply_magnitudes(plan, lower_.data(), upper_.data(), bounds);
  const auto holds_in = [&](std::size_t lane) {
    for (std::size_t i = 0; i < n_; ++i) {
      const double growth = bounds[kLanes * plan.position[i] + lane] / sums[kLanes * i + lane];
      if (!(growth <= kMostGrowth)) return false;
    }
    return true;
  };
  return holds_in(0) || holds_in(1);
}

void Multifrontal::solve(const Fronts& plan, int count, const double* const* b, double* const* x) {
  const FlushUnderflow flush;
  for (int first = 0; first < count; first += kLanes) {
    const Batch batch(first, count, b, x, n_);
    fastest<interleave>()(batch, plan.position.data(), work_.data());
    solve_panels(plan, lower_.data(), upper_.data(), work_.data());
    fastest<deinterleave>()(batch, plan.position.data(), work_.data());
  }
}

std::size_t Multifrontal::bytes() const {
  return lower_.bytes() + upper_.bytes() + front_.bytes() + stack_.bytes() + work_.bytes() +
         (waiting_.capacity() + rows_.capacity()) * sizeof(Index);
}

}  // namespace decstep
