// The shape of the factors that an order of elimination gives a symmetric pattern.
#pragma once

#include <cstddef>
#include <optional>

#include "backend/direct/factorisation.hpp"
#include "backend/direct/pattern.hpp"

namespace decstep {

// The columns are numbered by step, and every subtree is a run of steps.
struct EliminationTree {
  Indices order;
  Indices parent;           // The first row below the diagonal of each column of L, or kNoIndex.
  Indices below;            // How many rows each column of L has below the diagonal.
  std::size_t entries = 0;  // The sum of those.
};

// Rearranges `order` into a postorder, which leaves the fill as it is. Takes time in proportion to the
// entries of L, and gives up if they exceed `most_entries`.
std::optional<EliminationTree> elimination_tree(const Pattern& graph, const Indices& order,
                                                std::size_t most_entries);

// What the multifrontal method would take.
FactorCosts multifrontal_costs(const EliminationTree& tree);

}  // namespace decstep
