// The entry points of decstep/analysis.h.
#include <algorithm>
#include <memory>
#include <new>

#include "api/guard.hpp"
#include "scheme/butcher.hpp"
#include "scheme/stability.hpp"

using namespace decstep;

namespace {

using Table = std::unique_ptr<ARKodeButcherTableMem, decltype(&ARKodeButcherTable_Free)>;

// The order, if every step makes the same sweeps whatever the problem.
int fixed_order(const MethodOptions& method) {
  require(method.scheme != nullptr,
          "\"radau\" chooses its sweeps as it goes, so it has no Butcher table or stability function; "
          "choose an sDeC or bDeC scheme with DeCStepSetSchemeName");
  require(method.sweep_tolerance == 0,
          "with a sweep tolerance the sweeps vary, so there is no Butcher table or stability function; "
          "set the sweep tolerance to 0");
  const int order = paper_order(method);
  if (method.nodes == NodeKind::equispaced && order > kMaxEquispacedOrder) {
    throw Error(ARK_ILL_INPUT, "equispaced nodes go up to order %d, not %d", kMaxEquispacedOrder, order);
  }
  return order;
}

Table make_table(const std::vector<ButcherStage>& stages, std::vector<double> ButcherStage::*part,
                 int order) {
  const int count = static_cast<int>(stages.size());
  Table table(ARKodeButcherTable_Alloc(count, SUNFALSE), ARKodeButcherTable_Free);  // Filled with zeros.
  if (!table) throw std::bad_alloc();
  table->q = order;
  for (int i = 0; i < count; ++i) {
    const std::vector<double>& row = stages[i].*part;
    table->c[i] = stages[i].c;
    std::copy(row.begin(), row.end(), table->A[i]);
  }
  std::copy_n(table->A[count - 1], count, table->b);
  return table;
}

}  // namespace

int DeCStepCreateButcherTables(void* mem, ARKodeButcherTable* Bi, ARKodeButcherTable* Be) {
  return guard(mem, __func__, [&](Integrator& it) {
    if (Bi == nullptr || Be == nullptr) throw Error(ARK_ILL_INPUT, "an output pointer is NULL");
    *Bi = *Be = nullptr;
    require(Bi != Be, "Bi and Be point to the same variable");
    const MethodOptions& method = it.settings.method;
    const int order = fixed_order(method);
    const std::vector<ButcherStage> stages = butcher_stages(*method.scheme, method.nodes, order);
    Table implicit_table = make_table(stages, &ButcherStage::implicit_part, order);
    *Be = make_table(stages, &ButcherStage::explicit_part, order).release();
    *Bi = implicit_table.release();
  });
}

int DeCStepEvalStabilityFunction(void* mem, sunrealtype zi_re, sunrealtype zi_im, sunrealtype ze_re,
                                 sunrealtype ze_im, sunrealtype* R_re, sunrealtype* R_im) {
  return guard(mem, __func__, [&](Integrator& it) {
    if (R_re == nullptr || R_im == nullptr) throw Error(ARK_ILL_INPUT, "an output pointer is NULL");
    for (const double part : {zi_re, zi_im, ze_re, ze_im}) require_finite(part, "each part of zi and ze");
    const MethodOptions& method = it.settings.method;
    const int order = fixed_order(method);
    const std::complex<double> factor =
        stability_function(*method.scheme, method.nodes, order, {zi_re, zi_im}, {ze_re, ze_im});
    require(std::isfinite(factor.real()) && std::isfinite(factor.imag()),
            "the stability function has a pole here, or overflows");
    *R_re = factor.real();
    *R_im = factor.imag();
  });
}
