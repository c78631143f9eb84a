#include "backend/direct/elimination_tree.hpp"

#include <algorithm>

namespace decstep {
namespace {

// Row k of L is the union of the paths up the tree from each j < k with aₖⱼ ≠ 0.
// A path that ends short of k has found a child of k.
EliminationTree trace_rows(const Pattern& graph, const Indices& order, std::size_t most_entries) {
  const Index n = graph.size();
  const Indices position = positions_of(order);
  EliminationTree tree{order, Indices(n, kNoIndex), Indices(n)};
  Indices last_row(n, kNoIndex);
  for (Index k = 0; k < n && tree.entries <= most_entries; ++k) {
    for (const Index v : graph.line(order[k])) {
      for (Index j = position[v]; j < k && last_row[j] != k; j = tree.parent[j]) {
        last_row[j] = k;
        ++tree.below[j];
        ++tree.entries;
        if (tree.parent[j] == kNoIndex) tree.parent[j] = k;
      }
    }
  }
  return tree;
}

// The new number of each column. Its longest child comes just before it, where the two can share a front.
Indices postorder(const EliminationTree& tree) {
  const auto n = static_cast<Index>(tree.order.size());
  Indices size(n, 1);
  Indices longest_child(n, kNoIndex);
  for (Index j = 0; j < n; ++j) {
    const Index p = tree.parent[j];
    if (p == kNoIndex) continue;
    size[p] += size[j];
    if (longest_child[p] == kNoIndex || tree.below[j] >= tree.below[longest_child[p]]) longest_child[p] = j;
  }
  Indices number(n);
  Indices free_end(n + 1, n);  // Where the next child's subtree ends. The roots share the last entry.
  for (Index j = n; j-- > 0;) {
    const Index p = std::min(tree.parent[j], n);
    if (p < n && longest_child[p] == j) {
      number[j] = number[p] - 1;
    } else {
      number[j] = free_end[p] - 1;
      free_end[p] -= size[j];
    }
    free_end[j] = number[j] - (longest_child[j] != kNoIndex ? size[longest_child[j]] : 0);
  }
  return number;
}

}  // namespace

std::optional<EliminationTree> elimination_tree(const Pattern& graph, const Indices& order,
                                                std::size_t most_entries) {
  const EliminationTree given = trace_rows(graph, order, most_entries);
  if (given.entries > most_entries) return std::nullopt;
  const Indices number = postorder(given);
  EliminationTree tree = given;
  for (Index j = 0; j < graph.size(); ++j) {
    tree.order[number[j]] = order[j];
    tree.parent[number[j]] = given.parent[j] != kNoIndex ? number[given.parent[j]] : kNoIndex;
    tree.below[number[j]] = given.below[j];
  }
  return tree;
}

FactorCosts multifrontal_costs(const EliminationTree& tree) {
  FactorCosts costs{300, 60};
  for (const double below : tree.below) {
    costs.factor += 150 + below * (20 + 0.17 * below);
    costs.pass += 20 + 1.6 * below;
  }
  return costs;
}

}  // namespace decstep
