// Runs the sweeps on symbols: a node holds the weights of the stages in place of a vector.
#include "scheme/butcher.hpp"

namespace decstep {
namespace {

using Weights = std::vector<double>;

struct Node {
  ButcherStage state;
  Weights rhs;  // S here is Σⱼ rhsⱼ S(Yⱼ), and likewise N.
};

void add(double factor, const Weights& term, Weights& sum) {
  if (factor == 0) return;
  if (sum.size() < term.size()) sum.resize(term.size());
  for (std::size_t j = 0; j < term.size(); ++j) sum[j] += factor * term[j];
}

Weights next_stage(const std::vector<ButcherStage>& stages) {
  Weights weights(stages.size());
  weights.push_back(1);
  return weights;
}

Node evaluate(const ButcherStage& state, std::vector<ButcherStage>& stages) {
  Node node{state, next_stage(stages)};
  stages.push_back(state);
  return node;
}

// The ends are nodes of both sets. The u variants evaluate at the others, which makes explicit stages.
std::vector<Node> interpolated(const std::vector<Node>& coarse, const Nodes& set, Growth growth,
                               std::vector<ButcherStage>& stages) {
  std::vector<Node> fine{coarse.front()};
  for (int m = 1; m < set.count; ++m) {
    Node node{{set.c[m], {}, {}}, {}};
    for (int l = 0; l < set.count; ++l) {
      add(set.from_coarser(m, l), coarse[l].state.implicit_part, node.state.implicit_part);
      add(set.from_coarser(m, l), coarse[l].state.explicit_part, node.state.explicit_part);
      add(set.from_coarser(m, l), coarse[l].rhs, node.rhs);
    }
    fine.push_back(growth == Growth::states ? evaluate(node.state, stages) : node);
  }
  fine.push_back(coarse.back());
  return fine;
}

// Vₘ = uₙ + h Σₗ (Q − D)ₘₗ S(Uₗ) + h Σₗ (Q − E)ₘₗ N(Uₗ) + h Σₗ≤ₘ Dₘₗ S(Vₗ) + h Σₗ<ₘ Eₘₗ N(Vₗ)
std::vector<Node> swept(const std::vector<Node>& u, const SweepMatrices& sweep,
                        std::vector<ButcherStage>& stages) {
  const Nodes& set = *sweep.nodes;
  std::vector<Node> v{u.front()};
  for (int m = 1; m <= set.count; ++m) {
    ButcherStage state{set.c[m], {}, {}};
    for (int l = 0; l <= set.count; ++l) {
      add(set.quadrature(m, l) - sweep.implicit_part(m, l), u[l].rhs, state.implicit_part);
      add(set.quadrature(m, l) - sweep.explicit_part(m, l), u[l].rhs, state.explicit_part);
    }
    for (int l = 1; l < m; ++l) {
      add(sweep.implicit_part(m, l), v[l].rhs, state.implicit_part);
      add(sweep.explicit_part(m, l), v[l].rhs, state.explicit_part);
    }
    add(sweep.implicit_part(m, m), next_stage(stages), state.implicit_part);
    v.push_back(evaluate(state, stages));
  }
  return v;
}

}  // namespace

std::vector<ButcherStage> butcher_stages(const PaperScheme& scheme, NodeKind kind, int order) {
  const int last = nodes_for_order(kind, order);
  const Nodes* set = &nodes(kind, scheme.nodes_in_sweep(1, last));
  std::vector<ButcherStage> stages;
  std::vector<Node> u;
  for (int m = 0; m <= set->count; ++m) u.push_back(evaluate({set->c[m], {}, {}}, stages));
  for (int p = 1; p <= order; ++p) {
    if (const int count = scheme.nodes_in_sweep(p, last); count != set->count) {
      set = &nodes(kind, count);
      u = interpolated(u, *set, scheme.growth, stages);
    }
    u = swept(u, scheme.sweep(*set), stages);
  }
  return stages;
}

}  // namespace decstep
