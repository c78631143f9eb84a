// Problems of the Test Set for IVP Solvers (University of Bari), with the reference values published there.
// Those of E5 are from the stiff test set of Hairer and Wanner.
#pragma once

#include <array>
#include <cmath>
#include <memory>

#include "problems/catalogue.hpp"
#include "problems/matrices.hpp"
#include "test_set/case.hpp"

namespace decstep::test_set {

inline Case from_catalogue(const char* name, const std::shared_ptr<const problems::Problem>& problem,
                           Checkpoint end) {
  Case made;
  made.name = name;
  made.initial = problem->traits().initial;
  made.reference = {std::move(end)};
  made.atol_scale = problem->traits().atol_scale;
  const bool stiff = problem->traits().split == problems::Split::kImplicit;
  made.rhs = [problem, stiff](double t, const double* y, double* f) {
    stiff ? problem->implicit_rhs(t, y, f) : problem->explicit_rhs(t, y, f);
    return 0;
  };
  if (stiff) made.jacobian = [problem](double, const double* y, SUNMatrix j) { problem->jacobian(y, j); };
  return made;
}

inline Case hires() {
  return from_catalogue(
      "HIRES", problems::make_hires(),
      {321.8122,
       {7.371312573325668e-4, 1.442485726316185e-4, 5.888729740967575e-5, 1.175651343283149e-3,
        2.386356198831331e-3, 6.238968252742796e-3, 2.849998395185769e-3, 2.850001604814231e-3}});
}

inline Case pollution() {
  return from_catalogue(
      "POLLU", problems::make_pollution(),
      {60, {0.05646255480022769,   0.1342484130422339,    4.139734331099427e-09, 0.005523140207484359,
            2.018977262302196e-07, 1.464541863493966e-07, 0.07784249118997964,   0.3245075353396018,
            0.007494013383880406,  1.622293157301561e-08, 1.135863833257075e-08, 0.002230505975721359,
            0.000208716288279863,  1.396921016840158e-05, 0.008964884856898295,  4.352846369330103e-18,
            0.006899219696263405,  0.0001007803037365946, 1.772146513969984e-06, 5.682943292316392e-05}});
}

inline Case robertson() {
  Case made = from_catalogue("ROBER", problems::make_robertson(),
                             {1e11, {2.083340149701255e-8, 8.333360770334713e-14, 0.9999999791665050}});
  made.atol_scale = 1e-6;
  return made;
}

// The first two species fall far below this absolute tolerance, and run away if they ever turn negative.
inline Case robertson_loose() {
  Case made = robertson();
  made.name = "ROBER-LOOSE";
  made.atol_scale = 1;
  return made;
}

inline Case van_der_pol() {
  return from_catalogue("VDPOL", problems::make_stiff_van_der_pol(),
                        {2, {1.706167732170483, -0.8928097010247975}});
}

inline Case oregonator() {
  return from_catalogue("OREGO", problems::make_oregonator(),
                        {360, {1.000814870318523, 1228.178521549917, 132.0554942846706}});
}

// Not stiff, but solved implicitly like the others.
inline Case pleiades() {
  return from_catalogue(
      "PLEI", problems::make_pleiades(),
      {3,
       {0.3706139143970502, 3.237284092057233,   -3.222559032418324,  0.659709145577531,  0.3425581707156584,
        1.562172101400631,  -0.7003092922212495, -3.943437585517392,  -3.27138097397255,  5.225081843456543,
        -2.59061243497747,  1.198213693392275,   -0.2429682344935824, 1.09144924042898,   3.417003806314313,
        1.354584501625501,  -2.590065597810775,  2.025053734714242,   -1.155815100160448, -0.8072988170223021,
        0.595239635420871,  -3.74124496123401,   0.377345968575063,   0.9386858869551074, 0.3667922227200571,
        -0.347404635380849, 2.344915448180937,   -1.947020434263292}});
}

// Pyrolysis.
// Only by keeping y2 - y3 - y4 = 0 far below the size of its terms does a solver get the late values.
inline Case e5() {
  static constexpr double kA = 7.89e-10;
  static constexpr double kB = 1.1e7;
  static constexpr double kC = 1.13e3;
  static constexpr double kMC = 1.13e9;
  Case made;
  made.name = "E5";
  made.initial = {1.76e-3, 0, 0, 0};
  made.reference = {
      {1e1, {1.7599259497677897e-3, 1.3846281519376516e-11, 7.6370038530073911e-13, 1.3082581134075777e-11}},
      {1e3, {1.6180769999072943e-3, 1.3822370304983735e-10, 8.2515735006838336e-12, 1.2997212954915352e-10}},
      {1e5, {7.4813208224292220e-6, 2.3734781561205975e-12, 2.2123586689581664e-12, 1.6111948716243114e-13}},
      {1e7, {4.7150333630401632e-10, 1.8188895860807022e-14, 1.8188812376786725e-14, 8.348402029632169e-20}},
      {1e9, {3.1317148329356996e-14, 1.4840957952870064e-16, 1.4840957948345691e-16, 4.524372827978263e-26}},
      {1e11, {3.813903518978709e-49, 1.0192582567660293e-20, 1.0192582567660293e-20, 3.784493550748622e-65}},
      {1e13, {0, 8.8612334976263783e-23, 8.8612334976263783e-23, 0}}};
  made.atol_scale = 0;
  made.atol_offset = 1.7e-24;
  made.rhs = [](double, const double* y, double* f) {
    f[0] = -kA * y[0] - kB * y[0] * y[2];
    f[1] = kA * y[0] - kMC * y[1] * y[2];
    f[3] = kB * y[0] * y[2] - kC * y[3];
    f[2] = f[1] - f[3];
    return 0;
  };
  made.jacobian = [](double, const double* y, SUNMatrix matrix) {
    const problems::DenseView j(matrix);
    j(0, 0) = -kA - kB * y[2];
    j(0, 2) = -kB * y[0];
    j(1, 0) = kA;
    j(1, 1) = -kMC * y[2];
    j(1, 2) = -kMC * y[1];
    j(3, 0) = kB * y[2];
    j(3, 2) = kB * y[0];
    j(3, 3) = -kC;
    for (std::size_t k = 0; k < 4; ++k) j(2, k) = j(1, k) - j(3, k);
  };
  return made;
}

// The chemical Akzo Nobel problem. Its sixth species is in equilibrium, and has been eliminated.
inline constexpr double kAkzoEquilibrium = 115.83;

inline int akzo_rates(const double* y, double sixth, double* f) {
  if (y[1] < 0) return 1;
  const double root = std::sqrt(y[1]);
  const double r1 = 18.7 * y[0] * y[0] * y[0] * y[0] * root;
  const double exchange = 0.58 * (y[2] * y[3] - y[0] * y[4] / 34.4);
  const double r4 = 0.09 * y[0] * y[3] * y[3];
  const double r5 = 0.42 * sixth * sixth * root;
  f[0] = exchange - 2 * r1 - r4;
  f[1] = 3.3 * (0.9 / 737 - y[1]) - 0.5 * (r1 + r5) - r4;
  f[2] = r1 - exchange;
  f[3] = -exchange - 2 * r4;
  f[4] = exchange + r5;
  return 0;
}

inline Case akzo_nobel() {
  Case made;
  made.name = "CHEMAKZO";
  made.initial = {0.444, 0.00123, 0, 0.007, 0};
  made.reference = {{180,
                     {0.1150794920661702, 1.203831471567715e-3, 0.1611562887407974, 3.656156421249283e-4,
                      1.708010885264404e-2}}};
  made.rhs = [](double, const double* y, double* f) {
    return akzo_rates(y, kAkzoEquilibrium * y[0] * y[3], f);
  };
  return made;
}

// A linear network and a ring of four diodes, which mixes a 1 kHz signal with a 10 kHz carrier.
class RingModulator {
 public:
  static constexpr std::size_t kSize = 15;

  static int rhs(double t, const double* y, double* f) {
    network(y, 0.5 * std::sin(2e3 * problems::kPi * t), f);
    const double carrier = carrier_at(t);
    for (const Diode& diode : kDiodes) {
      const double exponent = kSteepness * voltage(diode, y, carrier);
      if (exponent > 300) return 1;
      conduct(diode, kSaturation * (std::exp(exponent) - 1), f);
    }
    return 0;
  }

  static void jacobian(double t, const double* y, SUNMatrix matrix) {
    double** columns = SUNDenseMatrix_Cols(matrix);
    for (std::size_t k = 0; k < kSize; ++k) {
      std::array<double, kSize> unit{};
      unit[k] = 1;
      network(unit.data(), 0, columns[k]);
    }
    const double carrier = carrier_at(t);
    for (const Diode& diode : kDiodes) {
      const double conductance = kSaturation * kSteepness * std::exp(kSteepness * voltage(diode, y, carrier));
      for (std::size_t k = 0; k < diode.size(); ++k) conduct(diode, conductance * diode[k], columns[2 + k]);
    }
  }

 private:
  using Diode = std::array<double, 5>;  // The signs of y3 to y7 in its voltage.
  static constexpr std::array<Diode, 4> kDiodes{
      {{1, 0, -1, 0, -1}, {0, -1, 0, 1, -1}, {0, 1, 1, 0, 1}, {-1, 0, 0, -1, 1}}};
  static constexpr double kSaturation = 40.67286402e-9;
  static constexpr double kSteepness = 17.7493332;
  static constexpr double kCs = 2e-12;
  static constexpr double kCp = 1e-8;

  static double carrier_at(double t) { return 2 * std::sin(2e4 * problems::kPi * t); }

  static double voltage(const Diode& diode, const double* y, double carrier) {
    double sum = diode[4] * carrier;
    for (std::size_t k = 0; k < diode.size(); ++k) sum += diode[k] * y[2 + k];
    return sum;
  }

  static void conduct(const Diode& diode, double current, double* f) {
    for (std::size_t k = 0; k < diode.size(); ++k) {
      f[2 + k] -= diode[k] * current * (k < 4 ? 1 / kCs : 1 / kCp);
    }
  }

  static void network(const double* y, double signal, double* f) {
    for (std::size_t side = 0; side < 2; ++side) {
      const double* current = y + 9 + 2 * side;
      const double* node = y + 2 + 2 * side;
      f[side] = (y[7 + side] + 0.5 * (current[1] - current[0]) + y[13 + side] - y[side] / 25e3) / 1.6e-8;
      f[2 + 2 * side] = current[0] / kCs;
      f[3 + 2 * side] = -current[1] / kCs;
      f[7 + side] = -y[side] / 4.45;
      f[9 + 2 * side] = (0.5 * y[side] - node[0] - 17.3 * current[0]) / 5e-4;
      f[10 + 2 * side] = (node[1] - 0.5 * y[side] - 17.3 * current[1]) / 5e-4;
    }
    f[6] = -y[6] / (50 * kCp);
    f[13] = (signal - y[0] - 86.3 * y[13]) / 2e-3;
    f[14] = (-y[1] - 636.3 * y[14]) / 2e-3;
  }
};

inline Case ring_modulator() {
  Case made;
  made.name = "RINGMOD";
  made.initial = State(RingModulator::kSize);
  made.reference = {
      {1e-3,
       {-0.02339057358486745, -0.007367485485540825, 0.2582956709291169, -0.406446572128345,
        -0.4039455665149794, 0.2607966765422943, 0.1106761861269975, 2.939904342435596e-07,
        -2.840029933642329e-08, 0.0007267198267264553, 0.000792948719696084, -0.0007255283495698965,
        -0.0007941401968526521, 7.088495416976114e-05, 2.39005907523657e-05}}};
  made.reference_rtol = 1e-10;  // It was computed at a tolerance of 1e-12.
  made.max_steps = 2'000'000;
  made.costly = true;
  made.rhs = RingModulator::rhs;
  made.jacobian = RingModulator::jacobian;
  return made;
}

inline std::vector<Case> odes() {
  return {hires(),      pollution(), robertson(),  robertson_loose(), van_der_pol(),
          oregonator(), e5(),        akzo_nobel(), pleiades(),        ring_modulator()};
}

}  // namespace decstep::test_set
