// A run of one of the paper's schemes at a fixed step, through the C API.
#pragma once

#include <array>
#include <string>

#include "problems/integrator.hpp"

namespace decstep::paper {

using namespace problems;

inline constexpr std::array<const char*, 6> kSchemes{"bDeC", "bDeCu", "bDeCdu", "sDeC", "sDeCu", "sDeCdu"};
inline constexpr std::array<const char*, 4> kAdaptiveSchemes{"bDeCu", "bDeCdu", "sDeCu", "sDeCdu"};
inline constexpr int kMostSweeps = 25;
inline constexpr double kNewtonTolerance = 1e-12;  // The paper's.

struct Method {
  std::string scheme;
  int order = 0;
  double sweep_tolerance = 0;

  // The order, or "adaptive".
  [[nodiscard]] std::string variant() const {
    return sweep_tolerance > 0 ? "adaptive" : std::to_string(order);
  }
  [[nodiscard]] std::string label() const { return scheme + ' ' + variant(); }
};

// Starts from the problem's initial state, and leaves each step's result in the workspace. Throws Failure.
class FixedStepRun {
 public:
  FixedStepRun(Workspace& workspace, const Method& method, double step, double newton_tolerance);

  [[nodiscard]] void* mem() const { return owner_.get(); }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] bool finished() const { return time_ >= end_time_; }
  [[nodiscard]] int last_sweeps() const;
  [[nodiscard]] Counts counts() const;

  void step() { evolve(ARK_ONE_STEP); }
  void finish() { evolve(ARK_NORMAL); }

 private:
  void evolve(int task);

  N_Vector state_;
  double end_time_;
  double time_ = 0;
  std::unique_ptr<void, void (*)(void*)> owner_;
};

}  // namespace decstep::paper
