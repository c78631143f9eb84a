// Seeded random inputs that are the same on every platform.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <random>

#include "support/integration.hpp"

namespace decstep::test {

// How many seeds a test tries: `usual`, times DECSTEP_TEST_EFFORT if the environment sets it.
inline int seeds(int usual) {
  const char* effort = std::getenv("DECSTEP_TEST_EFFORT");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return usual * (effort != nullptr ? std::max(static_cast<int>(std::strtol(effort, nullptr, 10)), 1) : 1);
}

// The engine's output is fixed by the standard, and that of the distributions is not.
class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * 0x1p-32 * static_cast<double>(engine_());
  }
  double decades(double low, double high) { return std::pow(10, between(low, high)); }
  int below(std::size_t count) { return static_cast<int>(engine_() % count); }
  Values values(int count, double low, double high) {
    Values all(count);
    for (double& value : all) value = between(low, high);
    return all;
  }
  template <class Value>
  Value one_of(std::initializer_list<Value> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::mt19937 engine_;
};

}  // namespace decstep::test
