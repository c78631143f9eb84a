// |R| over parts of the plane, and R far out on the negative axis.
#include <decstep/decstep.h>

#include <cmath>
#include <complex>

#include "paper/experiments.hpp"
#include "paper/fixed_step.hpp"
#include "problems/catalogue.hpp"

namespace decstep::paper {
namespace {

// The u and du variants coincide on linear problems.
constexpr std::array<const char*, 4> kDistinctSchemes{"bDeC", "bDeCu", "sDeC", "sDeCu"};
constexpr int kLowestOrder = 2;
constexpr int kPlottedOrders = 8;
constexpr int kHighestTabulatedOrder = 16;

// R is symmetric about the real axis, so the upper half is enough.
struct Box {
  double left;
  double right;
  double top;
};

struct Window {
  const char* name;
  bool explicit_imaginary_part;  // Minion's splitting, in whose plane a pole is a line. The first is x = 1.
  Box big_intervals;
  Box small_intervals;
};

constexpr std::array<Window, 4> kWindows{{
    {"minion", true, {-20, 0.9, 20}, {-20, 0.9, 20}},
    {"minion_zoom", true, {-0.005, 0.005, 4.5}, {-0.005, 0.005, 4.5}},
    {"implicit", false, {-3, 21, 11}, {-8, 36, 40}},
    {"implicit_zoom", false, {-0.035, 0.015, 2.5}, {-0.0025, 0.001, 4.5}},
}};

class StabilityFunction {
 public:
  StabilityFunction(Workspace& workspace, const char* scheme, int order)
      : run_(workspace, {scheme, order}, 1, 1) {}

  std::complex<double> operator()(double real, double imaginary, bool explicit_imaginary_part) const {
    double re = 0;
    double im = 0;
    check(DeCStepEvalStabilityFunction(run_.mem(), real, explicit_imaginary_part ? 0 : imaginary, 0,
                                       explicit_imaginary_part ? imaginary : 0, &re, &im),
          "evaluating the stability function");
    return {re, im};
  }

 private:
  FixedStepRun run_;
};

void write_window(const Options& options, Workspace& workspace, const Window& window) {
  const int cells = options.quick ? 60 : 160;
  Csv csv(options, std::string("stability_") + window.name, "scheme,order,x,y,log_modulus", 5);
  for (const char* scheme : kDistinctSchemes) {
    const Box& box = scheme[0] == 'b' ? window.big_intervals : window.small_intervals;
    for (int order = kLowestOrder; order < kLowestOrder + kPlottedOrders; ++order) {
      const StabilityFunction factor(workspace, scheme, order);
      for (int j = 0; j <= cells; ++j) {
        for (int i = 0; i <= cells; ++i) {
          // The poles lie on the real axis, so the first row is just above it.
          const double x = box.left + (box.right - box.left) * i / cells;
          const double y = box.top * std::max(static_cast<double>(j) / cells, 1e-6);
          csv.row(scheme, order, x, y, std::log(std::abs(factor(x, y, window.explicit_imaginary_part))));
        }
      }
    }
  }
}

// The y up to which the explicit part is stable on the imaginary axis. Close to the origin |R| - 1 is lost in
// round-off, so the search starts a little way up.
double imaginary_reach(const StabilityFunction& factor) {
  constexpr double kFirst = 0.4;
  constexpr double kIncrement = 0.005;
  double y = kFirst;
  while (std::abs(factor(0, y, true)) <= 1) y += kIncrement;
  return y > kFirst ? y - kIncrement : 0;
}

// The largest |R| of the implicit part on the imaginary axis, and so in the left half-plane.
double implicit_peak(const StabilityFunction& factor) {
  double peak = 0;
  for (int k = -1000; k <= 6000; ++k) {
    peak = std::max(peak, std::abs(factor(0, std::pow(10, k * 1e-3), false)));
  }
  return peak;
}

// The x up to which the implicit part is stable at z = -x.
double negative_reach(const StabilityFunction& factor) {
  for (int k = 0; k <= 8000; ++k) {
    const double x = std::pow(10, k * 1e-3);
    if (std::abs(factor(-x, 0, false)) > 1) return x;
  }
  return HUGE_VAL;
}

}  // namespace

void stability(const Options& options) {
  const auto any_problem = make_vibrating();
  Workspace workspace(*any_problem);
  for (const Window& window : kWindows) {
    show_progress(window.name);
    write_window(options, workspace, window);
  }
  Csv limits(options, "stability_limits", "scheme,order,stiff_limit");
  Csv axis(options, "stability_axis", "scheme,order,imaginary_reach,implicit_peak,negative_reach");
  for (const char* scheme : kDistinctSchemes) {
    for (int order = kLowestOrder; order <= kHighestTabulatedOrder; ++order) {
      const StabilityFunction factor(workspace, scheme, order);
      limits.row(scheme, order, factor(-1e30, 0, false).real());
      if (order >= kLowestOrder + kPlottedOrders) continue;
      axis.row(scheme, order, imaginary_reach(factor), implicit_peak(factor), negative_reach(factor));
    }
  }
}

}  // namespace decstep::paper
