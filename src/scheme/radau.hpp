// The default method's coefficients: Radau IIA collocation, reached by sweeps that all solve with one shift.
//
// With Z the node values less uₙ, F the right-hand sides there, and T = P D Pᵀ, a sweep is
//
//   (I − h D ⊗ J) W = Pᵀ (h Q F − Z),   Z += P W.
//
// Multiplied by g D⁻¹, where g is the diagonal of D, row k reads
//
//   (I − g h J) Wₖ = h Σₗ Aₖₗ Fₗ − Σₗ Bₖₗ Zₗ + Σₗ Lₖₗ Wₗ,   B = g D⁻¹ Pᵀ,  A = B Q,  L = I − g D⁻¹.
//
// L couples only the second half of W to the first. Indices here run from 0, for the nodes 1 … M.
#pragma once

#include "scheme/sweep_matrices.hpp"

namespace decstep {

using RadauRow = std::array<double, kMaxRadauNodes>;

class RadauMatrix {
 public:
  static constexpr int kStride = kMaxRadauNodes;
  double& operator()(int row, int column) { return entries_[row * kStride + column]; }
  const double& operator()(int row, int column) const { return entries_[row * kStride + column]; }

 private:
  std::array<double, static_cast<std::size_t>(kStride) * kStride> entries_{};
};

struct RadauScheme {
  const Nodes* nodes = nullptr;
  int count = 0;          // M
  int first_half = 0;     // The number of solves in the first batch.
  double shift = 0;       // g
  double stiff_rate = 0;  // The slowest contraction on the negative real axis.
  double log_stiff_rate = 0;
  RadauMatrix rotation;    // P
  RadauMatrix on_rhs;      // A
  RadauMatrix on_nodes;    // B
  RadauMatrix coupling;    // L
  RadauMatrix slopes;      // Q⁻¹: h p′(cₘ) from Z.
  RadauRow start_slope{};  // h p′(0) from Z.

  // For a solution with Taylor term d = h^(M+1) y^(M+1) / (M+1)!, the base 2
  // logarithm of the size over d of …
  double log_slope_error = 0;          // g h (p′ − y′)(0), which is the error estimate.
  double log_extrapolation_error = 0;  // p(2) − y(2), which the first sweep of the next step has to remove.

  // A point between two middle nodes, and the size of the defect p′ − f(p) at 0 over its size there.
  double probe = 0;
  double probe_scale = 0;

  // For explicit runs.
  // E integrates the corrections at earlier nodes, continued by a parabola through the last three.
  RadauMatrix explicit_part;   // E
  RadauMatrix explicit_start;  // I − E Q⁻¹

  // The same collocation node by node, for a solver that needs one equation per node.
  SweepMatrices triangular;

  // The node nearest to the middle of the step.
  [[nodiscard]] int middle() const { return (count - 1) / 2; }
  [[nodiscard]] int order() const { return 2 * count - 1; }
};

const RadauScheme& radau_scheme(int count);

}  // namespace decstep
