#pragma once
#include <cstdlib>
inline double knob(const char* name, double fallback) {
  auto s = getenv(name);
  return s ? atof(s) : fallback;
}
#define KNOB(name, value) static const double name = knob(#name, value)
