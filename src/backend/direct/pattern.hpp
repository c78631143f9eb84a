// Where the entries of a square sparse matrix lie, or the edges of a graph.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

namespace decstep {

// Half the width of SUNDIALS' usual index, so half the memory traffic.
using Index = std::uint32_t;
using Indices = std::vector<Index>;

inline constexpr Index kNoIndex = std::numeric_limits<Index>::max();

struct IndexRange {
  const Index* first;
  const Index* last;

  [[nodiscard]] const Index* begin() const { return first; }
  [[nodiscard]] const Index* end() const { return last; }
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(last - first); }
};

// Line j, a column unless stated, holds indices[starts[j]] up to indices[starts[j + 1]].
struct Pattern {
  Indices starts{0};
  Indices indices;

  [[nodiscard]] Index size() const { return static_cast<Index>(starts.size() - 1); }
  [[nodiscard]] IndexRange line(std::size_t j) const {
    return {indices.data() + starts[j], indices.data() + starts[j + 1]};
  }
  bool operator==(const Pattern& other) const { return starts == other.starts && indices == other.indices; }
};

// Sorts items into lines, and keeps their order within each. `each_item(add)` calls add(line, item)
// for all of them, and is run twice.
template <class EachItem>
Pattern group_by_line(std::size_t lines, const EachItem& each_item) {
  Pattern groups{Indices(lines + 1), {}};
  each_item([&](Index line, Index /*item*/) { ++groups.starts[line + 1]; });
  std::partial_sum(groups.starts.begin(), groups.starts.end(), groups.starts.begin());
  groups.indices.resize(groups.starts.back());
  Indices next = groups.starts;
  each_item([&](Index line, Index item) { groups.indices[next[line]++] = item; });
  return groups;
}

// Its lines are sorted and have no duplicates.
Pattern transposed(const Pattern& pattern);

// The graph of A + Aᵀ without its diagonal, with sorted lines.
Pattern symmetric_graph(const Pattern& pattern);

// position[order[k]] = k, continued as the identity to a whole number of packs.
Indices positions_of(const Indices& order);

}  // namespace decstep
