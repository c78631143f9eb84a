// The symbolic half of a multifrontal factorisation: all that depends on the pattern alone.
#pragma once

#include <cstddef>
#include <vector>

#include "backend/direct/blocked_lu.hpp"
#include "backend/direct/elimination_tree.hpp"
#include "backend/direct/pattern.hpp"

namespace decstep {

// A dense matrix in which a run of columns is eliminated. Its variables are those pivots, then the border:
// the later ones that they touch. The rows of each kind are padded to whole packs.
struct Front {
  Index first = 0;
  Index pivots = 0;
  Index border = 0;
  Index children = 0;

  [[nodiscard]] std::size_t columns() const { return pivots + border; }
  [[nodiscard]] std::size_t rows() const { return padded(pivots) + padded(border); }
  [[nodiscard]] std::size_t stride() const { return spread_stride(rows()); }
  [[nodiscard]] std::size_t row_of(std::size_t column) const {
    return column < pivots ? column : column - pivots + padded(pivots);
  }
  // The size of the Schur complement that it hands to its parent.
  [[nodiscard]] std::size_t update_size() const { return padded(border) * border; }
};

// Up to kLanes columns of L, and the same rows of U. Each is stored as `width` values for each of the panel's
// variables: its own, then `below` more.
struct Panel {
  Index first = 0;
  Index width = 0;
  Index below = 0;
  Index variables = 0;  // Where those below start in Fronts::variables.

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(width) * (width + below); }
};

// Variables are numbered by their step of elimination. Each Pattern has a line for each front.
struct Fronts {
  Indices position;           // The step of each row and column of the matrix.
  std::vector<Front> fronts;  // Children come first, so their updates can wait on a stack.
  std::vector<Panel> panels;
  Pattern variables;
  Pattern in_parent;                       // The column of the parent for each variable of the border.
  Pattern entries;                         // The entries of the matrix that are summed into the front,
  std::vector<std::size_t> entry_offsets;  // and where.
  std::size_t triangle_size = 0;           // Of L, and of U.
  std::size_t front_size = 0;
  std::size_t stack_size = 0;
  std::size_t most_waiting = 0;  // The most updates on the stack.
};

// `graph` is the symmetric graph of `pattern`, and `tree` was built on it.
Fronts plan_fronts(const Pattern& pattern, const Pattern& graph, const EliminationTree& tree);

}  // namespace decstep
