#ifdef DECSTEP_HAVE_KLU
#include "backend/direct/sparse_plan.hpp"

#include <amd.h>
#include <arkode/arkode.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "backend/direct/ordering.hpp"
#include "backend/error.hpp"

namespace decstep {
namespace {

// Up to here an explicit inverse beats any use of the zeros.
constexpr Index kLargestDense = 20;
// Typical of the default method on a large system.
constexpr double kPassesPerFactor = 25;
// Below this many cycles for each entry of the matrix, a factorisation is cheaper than dissecting its graph.
constexpr double kWorthDissecting = 100;

double total(const FactorCosts& costs) { return costs.factor + kPassesPerFactor * costs.pass; }

BandOrder band_in(const Pattern& pattern, Indices position) {
  BandShape shape{pattern.size(), 0, 0};
  for (Index j = 0; j < pattern.size(); ++j) {
    const Index column = position.empty() ? j : position[j];
    for (const Index i : pattern.line(j)) {
      const Index row = position.empty() ? i : position[i];
      std::size_t& width = row > column ? shape.lower : shape.upper;
      width = std::max<std::size_t>(width, row > column ? row - column : column - row);
    }
  }
  return {shape, std::move(position)};
}

BandOrder narrowest_band(const Pattern& pattern, const Pattern& graph) {
  BandOrder best = band_in(pattern, {});
  for (const Indices& order : {folded_order(pattern.size()), level_order(graph)}) {
    BandOrder band = band_in(pattern, positions_of(order));
    if (total(BandLu::costs(band.shape)) < total(BandLu::costs(best.shape))) best = std::move(band);
  }
  return best;
}

Indices minimum_degree_order(const Pattern& pattern) {
  Indices order(pattern.size());
  // An unsigned integer may be read as its signed twin.
  const int status =
      amd_order(static_cast<int>(pattern.size()), reinterpret_cast<const int*>(pattern.starts.data()),
                reinterpret_cast<const int*>(pattern.indices.data()), reinterpret_cast<int*>(order.data()),
                nullptr, nullptr);
  if (status < 0) throw Error(ARK_MEM_FAIL, "No memory to order the sparse matrix (AMD status %d).", status);
  return order;
}

EliminationTree cheapest_tree(const Pattern& pattern, const Pattern& graph) {
  EliminationTree tree = elimination_tree(graph, minimum_degree_order(pattern));
  const FactorCosts costs = multifrontal_costs(tree);
  if (costs.factor < kWorthDissecting * static_cast<double>(pattern.indices.size())) return tree;
  EliminationTree dissected = elimination_tree(graph, dissection_order(graph));
  return total(multifrontal_costs(dissected)) < total(costs) ? std::move(dissected) : std::move(tree);
}

// The fill of A + Aᵀ can be far beyond that of a lopsided A, which KLU splits into triangular blocks. It does
// no harm while it is small.
bool suits_fronts(const Pattern& pattern, const Pattern& graph, const EliminationTree& tree) {
  const auto entries = static_cast<double>(pattern.indices.size());
  const double off_diagonal = entries - pattern.size();
  const double mirrored = 2 * off_diagonal - static_cast<double>(graph.indices.size());
  const double fill = 2 * std::accumulate(tree.below.begin(), tree.below.end(), 0.0);
  return mirrored >= 0.4 * off_diagonal || fill <= 4 * entries;
}

}  // namespace

SparsePlan plan_sparse(std::shared_ptr<const Pattern> shared_pattern) {
  SparsePlan plan;
  plan.pattern = std::move(shared_pattern);
  const Pattern& pattern = *plan.pattern;
  if (pattern.size() <= kLargestDense) return plan;

  const Pattern graph = symmetric_graph(pattern);
  plan.method = SparseMethod::kBand;
  plan.band = narrowest_band(pattern, graph);
  if (std::max(plan.band.shape.lower, plan.band.shape.upper) <= BandTriangle::kWidestNarrow) return plan;

  const EliminationTree tree = cheapest_tree(pattern, graph);
  plan.front_costs = multifrontal_costs(tree);
  if (total(BandLu::costs(plan.band.shape)) <= total(plan.front_costs)) return plan;

  plan.band = {};
  plan.method = suits_fronts(pattern, graph, tree) ? SparseMethod::kMultifrontal : SparseMethod::kKlu;
  if (plan.method == SparseMethod::kMultifrontal) plan.fronts = plan_fronts(pattern, graph, tree);
  return plan;
}

}  // namespace decstep
#endif
