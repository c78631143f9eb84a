// The entry points of decstep/runge_kutta.h that describe the method in use as Butcher tables.
#include "api/guard.hpp"
#include "api/table_order.hpp"

using namespace decstep;

namespace {

using Table = std::shared_ptr<ARKodeButcherTableMem>;
using Tables = std::array<Table, 2>;  // Implicit and explicit.

// Radau IIA, or for the other schemes collocation on their nodes, where node 0 is a stage too.
Table collocation_table(const MethodOptions& method, int order) {
  const NodeKind kind = method.scheme != nullptr ? method.nodes : NodeKind::radau;
  const int most = kind == NodeKind::radau ? method.max_nodes : kMaxNodes;
  const Nodes& set = nodes(kind, std::min(nodes_for_order(kind, order), most));
  const int first = kind == NodeKind::radau ? 1 : 0;
  const int stages = set.count + 1 - first;
  Table table(ARKodeButcherTable_Alloc(stages, SUNFALSE), ARKodeButcherTable_Free);
  if (!table) throw std::bad_alloc();
  table->q = kind == NodeKind::radau ? 2 * set.count - 1 : order;
  table->p = 0;
  for (int i = 0; i < stages; ++i) {
    table->c[i] = set.c[first + i];
    table->b[i] = set.quadrature(set.count, first + i);
    for (int j = 0; j < stages; ++j) table->A[i][j] = set.quadrature(first + i, first + j);
  }
  return table;
}

int current_order(const Integrator& it) {
  constexpr int kOrderBeforeFirstStep = 5;
  const MethodOptions& method = it.settings.method;
  if (method.scheme != nullptr) return paper_order(method);
  for (const int order : {method.order, it.run().progress.last_order}) {
    if (order > 0) return order;
  }
  return kOrderBeforeFirstStep;
}

Tables current_tables(Integrator& it) {
  const MethodOptions& method = it.settings.method;
  if (it.reporter.is_news("current tables")) {
    it.reporter.warn(
        "\"%s\" has no fixed tables; these are of the collocation method that its sweeps approach",
        scheme_name(method));
  }
  const Table table = collocation_table(method, current_order(it));
  const ProblemOptions& problem = it.settings.solver.problem;
  return {problem.use_implicit ? table : nullptr, problem.use_explicit ? table : nullptr};
}

}  // namespace

int DeCStepGetCurrentButcherTables(void* mem, ARKodeButcherTable* /*Bi*/, ARKodeButcherTable* /*Be*/) {
  return guard(mem, __func__, [](Integrator&) { require(false, "there are no tables to lend"); });
}

int DeCStepWriteButcher(void* mem, FILE* fp) {
  return guard(mem, __func__, [&](Integrator& it) {
    require(fp != nullptr, "the stream is NULL");
    const auto [implicit, explicit_table] = current_tables(it);
    std::fprintf(fp, "\nDeCStep Butcher tables (stages = %d):\n",
                 (implicit ? implicit : explicit_table)->stages);
    const auto write = [&](const char* kind, const Table& table) {
      if (!table) return;
      std::fprintf(fp, "  %s Butcher table:\n", kind);
      ARKodeButcherTable_Write(table.get(), fp);
      std::fputc('\n', fp);
    };
    write("Explicit", explicit_table);
    write("Implicit", implicit);
  });
}
