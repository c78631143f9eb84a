#include "backend/direct/ordering.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace decstep {
namespace {

// Breadth-first search that does not pass through removed vertices.
class LevelSearch {
 public:
  explicit LevelSearch(const Pattern& graph) : graph_(graph), level_of_(graph.size(), kNoIndex) {}

  // Line l of the result holds the vertices at distance l from the root. It lasts until the next search.
  const Pattern& from(Index root) {
    for (const Index v : levels_.indices) {
      if (!is_removed(v)) level_of_[v] = kNoIndex;
    }
    Indices& queue = levels_.indices;
    queue.assign(1, root);
    levels_.starts.assign(1, 0);
    level_of_[root] = 0;
    for (Index head = 0; head < queue.size();) {
      levels_.starts.push_back(static_cast<Index>(queue.size()));
      for (; head < levels_.starts.back(); ++head) {
        for (const Index w : graph_.line(queue[head])) {
          if (level_of_[w] != kNoIndex) continue;
          level_of_[w] = levels_.size();
          queue.push_back(w);
        }
      }
    }
    return levels_;
  }

  // The vertex of the last search's last level that has fewest neighbours left.
  [[nodiscard]] Index far_end() const {
    std::pair<std::ptrdiff_t, Index> best{std::numeric_limits<std::ptrdiff_t>::max(), 0};
    for (const Index v : levels_.line(levels_.size() - 1)) {
      const IndexRange line = graph_.line(v);
      best = std::min(best,
                      {std::count_if(line.begin(), line.end(), [&](Index w) { return !is_removed(w); }), v});
    }
    return best.second;
  }

  [[nodiscard]] bool leads_on(Index v) const {
    const IndexRange line = graph_.line(v);
    return std::any_of(line.begin(), line.end(), [&](Index w) { return level_of_[w] == level_of_[v] + 1; });
  }

  void remove(Index v) { level_of_[v] = kRemoved; }
  [[nodiscard]] bool is_removed(Index v) const { return level_of_[v] == kRemoved; }

 private:
  static constexpr Index kRemoved = kNoIndex - 1;

  const Pattern& graph_;
  Indices level_of_;
  Pattern levels_;
};

struct Cut {
  double score = std::numeric_limits<double>::infinity();
  Indices vertices;
};

// Offers the level with the least |level| / (|before| · |after|), less its vertices that separate nothing.
void improve_cut(const LevelSearch& search, const Pattern& levels, Cut& cut) {
  const auto total = static_cast<double>(levels.indices.size());
  Index best = 0;
  for (Index l = 1; l + 1 < levels.size(); ++l) {
    const double before = levels.starts[l];
    const double after = total - levels.starts[l + 1];
    // Lopsided cuts would also take quadratic time to find.
    if (std::max(before, after) > 0.9 * total) continue;
    const double score = (total - before - after) / (before * after);
    if (score < cut.score) {
      cut.score = score;
      best = l;
    }
  }
  if (best == 0) return;
  cut.vertices.clear();
  for (const Index v : levels.line(best)) {
    if (search.leads_on(v)) cut.vertices.push_back(v);
  }
}

// A separator of the component that holds `root`, or all of it if it is too small or too dense to split.
Indices separator(LevelSearch& search, Index root) {
  constexpr std::size_t kLargestLeaf = 4;
  constexpr int kSearches = 2;
  const Pattern& levels = search.from(root);
  Cut cut;
  for (int k = 0; k < kSearches && levels.indices.size() > kLargestLeaf; ++k) {
    improve_cut(search, search.from(search.far_end()), cut);
  }
  return cut.vertices.empty() ? levels.indices : cut.vertices;
}

}  // namespace

Indices folded_order(Index n) {
  Indices order(n);
  for (Index k = 0; k < n; ++k) order[k] = k % 2 == 0 ? k / 2 : n - 1 - k / 2;
  return order;
}

Indices level_order(const Pattern& graph) {
  LevelSearch search(graph);
  Indices order;
  for (Index root = 0; root < graph.size(); ++root) {
    if (search.is_removed(root)) continue;
    search.from(root);
    for (const Index v : search.from(search.far_end()).indices) {
      order.push_back(v);
      search.remove(v);
    }
  }
  return order;
}

Indices dissection_order(const Pattern& graph) {
  LevelSearch search(graph);
  Indices order(graph.size());
  // Filled from the back: a separator comes after the parts that it leaves.
  auto unfilled = order.end();
  for (Index root = 0; root < graph.size(); ++root) {
    while (!search.is_removed(root)) {
      const Indices cut = separator(search, root);
      unfilled = std::copy_backward(cut.begin(), cut.end(), unfilled);
      for (const Index v : cut) search.remove(v);
    }
  }
  return order;
}

}  // namespace decstep
