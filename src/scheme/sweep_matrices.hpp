// The schemes that sweep node by node. A sweep takes the node values U to V:
//
//   Vₘ = uₙ + h Σₗ Qₘₗ (S + N)(Uₗ) + h Σₗ≤ₘ Dₘₗ (S(Vₗ) − S(Uₗ)) + h Σₗ<ₘ Eₘₗ (N(Vₗ) − N(Uₗ))
//
// Micalizzi and Torlo, "New Efficient Implicit-Explicit Deferred Correction methods", sections 2 and 3.
#pragma once

#include <array>

#include "scheme/nodes.hpp"

namespace decstep {

struct SweepMatrices {
  const Nodes* nodes = nullptr;
  NodeMatrix implicit_part;  // D. Column 0 of D and E is zero, since V₀ = U₀.
  NodeMatrix explicit_part;  // E

  // True if no node needs the new value of another.
  [[nodiscard]] bool has_independent_nodes() const;
};

SweepMatrices small_interval_sweep(const Nodes& nodes);
SweepMatrices big_interval_sweep(const Nodes& nodes);

// What a scheme interpolates when it adds a node after a sweep.
enum class Growth { none, states, right_hand_sides };

struct PaperScheme {
  const char* name;
  SweepMatrices (*sweep)(const Nodes&);
  Growth growth;

  // The M of sweep p = 1, 2, … in a step that ends with `count`.
  [[nodiscard]] int nodes_in_sweep(int sweep, int count) const {
    return growth == Growth::none || sweep > count ? count : sweep;
  }
};

inline constexpr std::array<PaperScheme, 6> kPaperSchemes{{
    {"sDeC", small_interval_sweep, Growth::none},
    {"sDeCu", small_interval_sweep, Growth::states},
    {"sDeCdu", small_interval_sweep, Growth::right_hand_sides},
    {"bDeC", big_interval_sweep, Growth::none},
    {"bDeCu", big_interval_sweep, Growth::states},
    {"bDeCdu", big_interval_sweep, Growth::right_hand_sides},
}};

}  // namespace decstep
