// The order that a program chose with a Runge–Kutta table in mind.
#pragma once

#include <algorithm>

#include "driver/integrator.hpp"

namespace decstep {

inline const char* scheme_name(const MethodOptions& method) {
  return method.scheme != nullptr ? method.scheme->name : "radau";
}

// The default order, 5, is at least that of most tables.
inline void set_table_order(Integrator& integrator, int order) {
  integrator.require_idle();
  if (order <= 5) return;
  integrator.settings.method.order = std::min(order, kMaxOrder);
  integrator.run().note(Change::solver);
}

}  // namespace decstep
