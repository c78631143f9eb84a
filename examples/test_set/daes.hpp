// Index-1 problems of the Test Set for IVP Solvers (University of Bari), with the
// reference values published there.
#pragma once

#include "test_set/odes.hpp"

namespace decstep::test_set {

// The identity, but for a zero in the last row.
inline std::vector<State> last_is_algebraic(std::size_t size) {
  std::vector<State> mass(size, State(size));
  for (std::size_t i = 0; i + 1 < size; ++i) mass[i][i] = 1;
  return mass;
}

// The conservation of mass stands in for the third rate equation.
inline Case robertson_dae() {
  Case made = robertson();
  made.name = "ROBER-DAE";
  made.rhs = [rates = made.rhs](double t, const double* y, double* f) {
    const int flag = rates(t, y, f);
    f[2] = y[0] + y[1] + y[2] - 1;
    return flag;
  };
  made.jacobian = [rates = made.jacobian](double t, const double* y, SUNMatrix matrix) {
    rates(t, y, matrix);
    for (std::size_t k = 0; k < 3; ++k) problems::DenseView{matrix}(2, k) = 1;
  };
  made.atol_offset = 1e-15;  // y3 = 1 - y1 - y2 starts from zero, with the rounding error of 1.
  made.mass = last_is_algebraic(3);
  made.initial_slope = {-0.04, 0.04, 0};
  return made;
}

inline Case akzo_nobel_dae() {
  Case made = akzo_nobel();
  made.name = "CHEMAKZO-DAE";
  State& y0 = made.initial;
  State slope(6);
  made.rhs(0, y0.data(), slope.data());
  slope[5] = kAkzoEquilibrium * (slope[0] * y0[3] + y0[0] * slope[3]);
  made.initial_slope = slope;
  y0.push_back(kAkzoEquilibrium * y0[0] * y0[3]);
  made.reference[0].y.push_back(4.873531310307455e-3);
  made.rhs = [](double, const double* y, double* f) {
    f[5] = kAkzoEquilibrium * y[0] * y[3] - y[5];
    return akzo_rates(y, y[5], f);
  };
  made.mass = last_is_algebraic(6);
  return made;
}

// Kirchhoff's law at the eight nodes of a two-stage amplifier. Three capacitors lie between nodes, so M is
// singular without a zero row. Its half-bandwidths are 1, and those of the Jacobian 1 above and 2 below.
struct Amplifier {
  static constexpr double kSupply = 6;
  static constexpr double kThermalVoltage = 0.026;
  static constexpr double kGain = 0.99;
  static constexpr double kSaturation = 1e-6;
  // From each node to the input, the ground or the supply, and how much of that leads to the supply.
  static constexpr double kG = 1 / 9e3;
  static constexpr std::array<double, 8> kConductance{1e-3, 2 * kG, kG, kG, 2 * kG, kG, kG, kG};
  static constexpr std::array<double, 8> kToSupply{0, kG, 0, kG, kG, 0, kG, 0};
  // Each base is followed by its emitter and its collector.
  static constexpr std::array<std::size_t, 2> kBases{1, 4};
  static constexpr std::array<double, 3> kShares{kGain - 1, 1, -kGain};

  static int rhs(double t, const double* u, double* f) {
    for (std::size_t i = 0; i < kConductance.size(); ++i) {
      f[i] = kToSupply[i] * kSupply - kConductance[i] * u[i];
    }
    f[0] += kConductance[0] * 0.1 * std::sin(200 * problems::kPi * t);
    for (const std::size_t base : kBases) {
      const double exponent = (u[base] - u[base + 1]) / kThermalVoltage;
      if (exponent > 300) return 1;
      const double current = kSaturation * (std::exp(exponent) - 1);
      for (std::size_t k = 0; k < kShares.size(); ++k) f[base + k] += kShares[k] * current;
    }
    return 0;
  }

  static void jacobian(double /*t*/, const double* u, SUNMatrix matrix) {
    const problems::DenseView j(matrix);
    for (std::size_t i = 0; i < kConductance.size(); ++i) j(i, i) = -kConductance[i];
    for (const std::size_t base : kBases) {
      const double slope =
          kSaturation / kThermalVoltage * std::exp((u[base] - u[base + 1]) / kThermalVoltage);
      for (std::size_t k = 0; k < kShares.size(); ++k) {
        j(base + k, base) += kShares[k] * slope;
        j(base + k, base + 1) -= kShares[k] * slope;
      }
    }
  }

  static std::vector<State> capacitances() {
    std::vector<State> mass(8, State(8));
    for (const auto& [i, c] : {std::pair{0U, 1e-6}, std::pair{3U, 3e-6}, std::pair{6U, 5e-6}}) {
      mass[i][i] = mass[i + 1][i + 1] = c;
      mass[i][i + 1] = mass[i + 1][i] = -c;
    }
    mass[2][2] = 2e-6;
    mass[5][5] = 4e-6;
    return mass;
  }
};

inline Case transistor_amplifier() {
  Case made;
  made.name = "TRANSAMP";
  made.initial = {0, 3, 3, 6, 3, 3, 6, 0};
  made.reference = {{0.2,
                     {-0.005562145012262709, 3.006522471903042, 2.849958788608128, 2.926422536206241,
                      2.704617865010554, 2.761837778393145, 4.770927631616772, 1.236995868091548}}};
  made.rhs = Amplifier::rhs;
  made.jacobian = Amplifier::jacobian;
  made.mass = Amplifier::capacitances();
  made.initial_slope = {51.338775,   51.338775,  -500.0 / 3,   -24.9757667,
                        -24.9757667, -250.0 / 3, -10.00564453, -10.00564453};
  return made;
}

inline std::vector<Case> daes() { return {robertson_dae(), transistor_amplifier(), akzo_nobel_dae()}; }

}  // namespace decstep::test_set
