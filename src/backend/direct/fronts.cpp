#include "backend/direct/fronts.hpp"

#include <arkode/arkode.h>

#include <algorithm>

#include "backend/error.hpp"

namespace decstep {
namespace {

// A front costs time whatever its size, so it may store some zeros to take in more columns.
bool zeros_pay(double zeros, double entries, Index pivots) {
  if (pivots <= kLanes) return zeros <= 4 + 0.3 * entries;
  return zeros <= (pivots <= 4 * kLanes ? 0.1 : 0.03) * entries;
}

// Runs of columns with the same rows come first. Each then takes in the child before it, if the zeros pay.
std::vector<Front> group_columns(const EliminationTree& tree) {
  const auto n = static_cast<Index>(tree.order.size());
  std::vector<Front> fronts;
  double zeros = 0;  // In the last front.
  for (Index first = 0, end = 1; first < n; first = end++) {
    while (end < n && tree.parent[end - 1] == end && tree.below[end - 1] == tree.below[end] + 1) ++end;
    const Front run{first, end - first, tree.below[end - 1]};
    if (first > 0 && tree.parent[first - 1] == first) {
      Front& child = fronts.back();
      const Front both{child.first, child.pivots + run.pivots, run.border};
      zeros += static_cast<double>(child.pivots) * static_cast<double>(run.columns() - child.border);
      if (zeros_pay(zeros, both.pivots * (0.5 * both.pivots + both.border), both.pivots)) {
        child = both;
        continue;
      }
    }
    fronts.push_back(run);
    zeros = 0;
  }
  return fronts;
}

Indices front_of_each_step(const std::vector<Front>& fronts) {
  Indices front_of;
  for (Index f = 0; f < fronts.size(); ++f) front_of.insert(front_of.end(), fronts[f].pivots, f);
  return front_of;
}

IndexRange border_of(const Fronts& plan, Index f) {
  const IndexRange all = plan.variables.line(f);
  return {all.first + plan.fronts[f].pivots, all.last};
}

// A border is what lies beyond the pivots, among their neighbours and the children's borders.
void list_variables(const Pattern& graph, const Indices& order, const Pattern& children, Fronts& plan) {
  std::size_t total = 0;
  for (const Front& front : plan.fronts) total += front.columns();
  if (total >= kNoIndex) throw Error(ARK_MEM_FAIL, "The sparse factors would need %zu indices.", total);
  Indices& list = plan.variables.indices;
  list.reserve(total);  // The children's borders are read while it grows.
  Indices seen_in(graph.size(), kNoIndex);
  for (Index f = 0; f < plan.fronts.size(); ++f) {
    const Front& front = plan.fronts[f];
    const Index end = front.first + front.pivots;
    const auto add = [&](Index step) {
      if (step < end || seen_in[step] == f) return;
      seen_in[step] = f;
      list.push_back(step);
    };
    for (Index step = front.first; step < end; ++step) list.push_back(step);
    for (Index step = front.first; step < end; ++step) {
      for (const Index v : graph.line(order[step])) add(plan.position[v]);
    }
    for (const Index child : children.line(f)) {
      for (const Index step : border_of(plan, child)) add(step);
    }
    std::sort(list.end() - front.border, list.end());
    plan.variables.starts.push_back(static_cast<Index>(list.size()));
  }
}

// An entry belongs to the front that eliminates the earlier of its row and its column.
void map_into_fronts(const Pattern& pattern, const Indices& front_of, const Pattern& children, Fronts& plan) {
  Indices column_of(pattern.indices.size());
  plan.entries = group_by_line(plan.fronts.size(), [&](const auto& add) {
    for (Index j = 0; j < pattern.size(); ++j) {
      for (Index e = pattern.starts[j]; e < pattern.starts[j + 1]; ++e) {
        column_of[e] = j;
        add(front_of[std::min(plan.position[j], plan.position[pattern.indices[e]])], e);
      }
    }
  });
  for (const Front& front : plan.fronts) {
    plan.in_parent.starts.push_back(plan.in_parent.starts.back() + front.border);
  }
  plan.in_parent.indices.resize(plan.in_parent.starts.back());
  plan.entry_offsets.reserve(pattern.indices.size());

  Indices local(pattern.size());
  for (Index f = 0; f < plan.fronts.size(); ++f) {
    const Front& front = plan.fronts[f];
    Index column = 0;
    for (const Index step : plan.variables.line(f)) local[step] = column++;
    for (const Index e : plan.entries.line(f)) {
      const std::size_t i = front.row_of(local[plan.position[pattern.indices[e]]]);
      plan.entry_offsets.push_back(i + local[plan.position[column_of[e]]] * front.stride());
    }
    for (const Index child : children.line(f)) {
      Index slot = plan.in_parent.starts[child];
      for (const Index step : border_of(plan, child)) plan.in_parent.indices[slot++] = local[step];
    }
  }
}

void lay_out_storage(const Pattern& children, Fronts& plan) {
  std::size_t stack = 0;
  std::size_t waiting = 0;
  for (Index f = 0; f < plan.fronts.size(); ++f) {
    Front& front = plan.fronts[f];
    front.children = static_cast<Index>(children.line(f).size());
    for (const Index child : children.line(f)) stack -= plan.fronts[child].update_size();
    stack += front.update_size();
    waiting = waiting - front.children + (front.border > 0 ? 1 : 0);
    plan.stack_size = std::max(plan.stack_size, stack);
    plan.most_waiting = std::max(plan.most_waiting, waiting);
    plan.front_size = std::max(plan.front_size, front.stride() * front.columns());
    for (Index k = 0; k < front.pivots; k += kLanes) {
      const Index end = std::min<Index>(k + kLanes, front.pivots);
      plan.panels.push_back(
          {front.first + k, end - k, front.pivots + front.border - end, plan.variables.starts[f] + end});
      plan.triangle_size += plan.panels.back().size();
    }
  }
}

}  // namespace

Fronts plan_fronts(const Pattern& pattern, const Pattern& graph, const EliminationTree& tree) {
  Fronts plan;
  plan.position = positions_of(tree.order);
  plan.fronts = group_columns(tree);
  const Indices front_of = front_of_each_step(plan.fronts);
  const Pattern children = group_by_line(plan.fronts.size(), [&](const auto& add) {
    for (Index f = 0; f < plan.fronts.size(); ++f) {
      const Front& front = plan.fronts[f];
      if (front.border > 0) add(front_of[tree.parent[front.first + front.pivots - 1]], f);
    }
  });
  list_variables(graph, tree.order, children, plan);
  map_into_fronts(pattern, front_of, children, plan);
  lay_out_storage(children, plan);
  return plan;
}

}  // namespace decstep
