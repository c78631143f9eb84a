#include "stepper/node_sweep.hpp"

#include <algorithm>

#include "backend/threads.hpp"
#include "solver/mass_matrix.hpp"

namespace decstep {

NodeSweep::NodeSweep(System& system, ShiftedSolver& linear, int most_nodes, int together)
    : system_(system),
      mass_varies_(system.mass() != nullptr && system.mass()->varies()),
      solver_(system.has_implicit() ? make_node_solver(system, linear, together) : nullptr),
      values_(system.space.pool(), most_nodes + 1),
      sums_(system.space.pool(), most_nodes),
      implicit_(system.space.pool(), system.has_implicit() ? most_nodes + 1 : 0),
      explicit_(system.space.pool(), system.has_explicit() ? most_nodes + 1 : 0) {}

void NodeSweep::Part::move(int from, int to) {
  std::swap(values[from], values[to]);
  known[to] = std::exchange(known[from], false);
}

void NodeSweep::start(const Step& step, const Nodes& nodes) {
  step_ = step;
  nodes_ = &nodes;
  for (Part* part : {&implicit_, &explicit_}) std::fill(part->known.begin() + 1, part->known.end(), false);
  last_guessed_ = 0;
  first_sweep_ = true;
}

void NodeSweep::carry_over() {
  for (Part* part : {&implicit_, &explicit_}) part->move(count(), 0);
}

void NodeSweep::forget_start() { implicit_.known[0] = explicit_.known[0] = false; }

Setback NodeSweep::require(Part& part, int node) {
  if (!part.present() || part.known[node]) return {};
  const double t = time(node);
  const Vector& y = node == 0 ? step_.y : values_[node];
  const Vector& f = part.values[node];
  Setback setback = &part == &implicit_ ? system_.implicit_rhs(t, y, f) : system_.explicit_rhs(t, y, f);
  if (!setback && mass_varies_) setback = system_.mass()->solve(t, f, step_.h);
  part.known[node] = !setback;
  return setback;
}

Setback NodeSweep::require_all(int first) {
  std::array<Setback, kMaxNodes + 1> setbacks;
  const int threads = mass_varies_ ? 1 : system_.options.problem.threads;
  for_each_task(threads, count() + 1 - first, [&](int task) {
    // Node 1 comes last, since a Jacobian function there has to follow a call of fi there.
    const int node = first + task == 0 ? 0 : count() + 1 - first - task;
    Setback& setback = setbacks[task] = require(implicit_, node);
    if (!setback) setback = require(explicit_, node);
  });
  return first_of(setbacks);
}

Setback NodeSweep::freeze_implicit() {
  if (!implicit_.present()) return {};
  if (const Setback setback = require(implicit_, 0)) return setback;
  for (int m = 1; m <= count(); ++m) {
    system_.space.copy(implicit_.values[0], implicit_.values[m]);
    implicit_.known[m] = true;
  }
  last_guessed_ = count();
  return {};
}

// Fills the inner nodes of `finer`. The caller has moved the last node to its new place, which they share.
void NodeSweep::interpolate(const Nodes& finer, const Vector& at_start, Vectors& vectors) {
  const int inner = finer.count - 1;
  std::array<Vector, kMaxNodes + 1> coarse{at_start};
  for (int l = 1; l < inner; ++l) coarse[l] = vectors[l];
  coarse[inner] = vectors[finer.count];
  system_.space.combine(
      {inner, inner + 1, &finer.from_coarser(1, 0), NodeMatrix::kStride, coarse.data(), sums_.data()});
  for (int m = 1; m <= inner; ++m) std::swap(vectors[m], sums_[m - 1]);
}

Setback NodeSweep::add_node(const Nodes& finer, Growth growth) {
  const bool interpolates_rhs = growth == Growth::right_hand_sides;
  if (interpolates_rhs) {
    if (const Setback setback = require_all(0)) return setback;
  }
  std::swap(values_[count()], values_[finer.count]);
  interpolate(finer, step_.y, values_);
  for (Part* part : {&implicit_, &explicit_}) {
    if (!part->present()) continue;
    part->move(count(), finer.count);
    if (interpolates_rhs) interpolate(finer, part->values[0], part->values);
    std::fill_n(part->known.begin() + 1, count(), interpolates_rhs);
  }
  last_guessed_ = interpolates_rhs ? count() : 0;
  nodes_ = &finer;
  return {};
}

// sumₘ = h Σₗ (Q − D)ₘₗ S(Uₗ) + h Σₗ (Q − E)ₘₗ N(Uₗ)
void NodeSweep::sum_old_values(const SweepMatrices& matrices, int first) {
  std::array<double, static_cast<std::size_t>(kMaxNodes) * kMaxColumns> weights;
  std::array<Vector, kMaxColumns> terms;
  int columns = 0;
  for (const Part* part : {&implicit_, &explicit_}) {
    const NodeMatrix& low_order = part == &implicit_ ? matrices.implicit_part : matrices.explicit_part;
    for (int l = first; part->present() && l <= count(); ++l, ++columns) {
      terms[columns] = part->values[l];
      for (int m = 1; m <= count(); ++m) {
        weights[(m - 1) * kMaxColumns + columns] = step_.h * (nodes_->quadrature(m, l) - low_order(m, l));
      }
    }
  }
  system_.space.combine({count(), columns, weights.data(), kMaxColumns, terms.data(), sums_.data()});
}

// sumₘ += h Σₗ<ₘ Dₘₗ S(Vₗ) + h Σₗ<ₘ Eₘₗ N(Vₗ)
Setback NodeSweep::add_new_values(const SweepMatrices& matrices, int node) {
  std::array<double, kMaxColumns> weights;
  std::array<Vector, kMaxColumns> terms;
  int columns = 0;
  for (Part* part : {&implicit_, &explicit_}) {
    const NodeMatrix& low_order = part == &implicit_ ? matrices.implicit_part : matrices.explicit_part;
    for (int l = 1; part->present() && l < node; ++l) {
      if (low_order(node, l) == 0) continue;
      if (const Setback setback = require(*part, l)) return setback;
      terms[columns] = part->values[l];
      weights[columns++] = step_.h * low_order(node, l);
    }
  }
  const Vector& sum = sums_[node - 1];
  if (columns > 0) system_.space.combine({1, columns, weights.data(), 0, terms.data(), &sum, &sum});
  return {};
}

Setback NodeSweep::advance_explicitly(int node) {
  const Vector& sum = sums_[node - 1];
  if (system_.mass() != nullptr && !mass_varies_) {
    if (const Setback setback = system_.mass()->solve(time(node), sum)) return setback;
  }
  system_.space.add(step_.y, 1, sum, values_[node]);
  return {};
}

Setback NodeSweep::solve_nodes(const SweepMatrices& matrices, int first, int last, double tolerance) {
  const bool predicts = first_sweep_ && system_.options.problem.stage_predictor != nullptr;
  std::array<NodeEquation, kMaxNodes> equations;
  for (int m = first; m <= last; ++m) {
    const Vector& sum = sums_[m - 1];
    const bool evaluated = !mass_varies_ && !predicts && m > last_guessed_;
    if (predicts) system_.predict_stage(time(m), values_[m]);
    if (mass_varies_) system_.space.add(step_.y, 1, sum, sum);
    equations[m - first] = {time(m),
                            step_.h * matrices.implicit_part(m, m),
                            mass_varies_ ? sum : step_.y,
                            mass_varies_ ? Vector{} : sum,
                            values_[m],
                            implicit_.values[m],
                            evaluated};
  }
  if (const Setback setback = solver_->solve(equations.data(), last + 1 - first, {tolerance, step_.fixed})) {
    return setback;
  }
  for (int k = 0; mass_varies_ && k <= last - first; ++k) {
    // The equation itself gives M⁻¹ S = (V − base) / shift.
    const NodeEquation& equation = equations[k];
    system_.space.add(equation.value, -1, equation.base, equation.base);
    system_.space.scale(1 / equation.shift, equation.base, equation.implicit_rhs);
  }
  return {};
}

Setback NodeSweep::prepare_at_end(ShiftedSolver& linear, double shift) {
  Point point{step_.end, values_[count()], implicit_.values[count()]};
  if (implicit_.present() && (mass_varies_ || !implicit_.known[count()])) {
    point.implicit_rhs = values_[0];
    if (const Setback setback = system_.implicit_rhs(point.t, point.y, point.implicit_rhs)) return setback;
  }
  return linear.prepare(point, &shift, 1, false);
}

Setback NodeSweep::sweep(const SweepMatrices& matrices, double tolerance) {
  ++system_.counters.sweeps;
  const int first_used = nodes_->quadrature(count(), 0) != 0 ? 0 : 1;
  if (const Setback setback = require_all(first_used)) return setback;
  sum_old_values(matrices, first_used);

  const bool hooked = system_.options.problem.stage_hook != nullptr;
  const int together = solver_ && matrices.has_independent_nodes() ? count() : 1;
  for (int first = 1; first <= count(); first += together) {
    Setback setback = add_new_values(matrices, first);
    if (setback) return setback;
    setback =
        solver_ ? solve_nodes(matrices, first, first + together - 1, tolerance) : advance_explicitly(first);
    if (setback) return setback;
    for (int m = first; m < first + together; ++m) {
      system_.finish_stage(time(m), values_[m]);
      implicit_.known[m] = !hooked;
      explicit_.known[m] = false;
    }
  }
  last_guessed_ = 0;
  first_sweep_ = false;
  return {};
}

}  // namespace decstep
