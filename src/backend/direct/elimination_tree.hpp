// The shape of the factors that an order of elimination gives a symmetric pattern.
#pragma once

#include "backend/direct/factorisation.hpp"
#include "backend/direct/pattern.hpp"

namespace decstep {

// The columns are numbered by step, and every subtree is a run of steps.
struct EliminationTree {
  Indices order;
  Indices parent;  // The first row below the diagonal of each column of L, or kNoIndex.
  Indices below;   // How many rows each column of L has below the diagonal.
};

// Rearranges `order` into a postorder, which leaves the fill as it is.
EliminationTree elimination_tree(const Pattern& graph, const Indices& order);

// What the multifrontal method would take.
FactorCosts multifrontal_costs(const EliminationTree& tree);

}  // namespace decstep
