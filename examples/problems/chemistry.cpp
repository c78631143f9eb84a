// Stiff reaction kinetics: ROBER, HIRES and POLLU of the Bari test set for initial value problem solvers.
#include <algorithm>
#include <array>
#include <utility>

#include "problems/catalogue.hpp"
#include "problems/matrices.hpp"

namespace decstep::problems {
namespace {

class Robertson final : public Problem {
 public:
  Robertson() : Problem({1, 0, 0}, 1e5, Split::kImplicit, Solver::kDense) { edit_traits().atol_scale = 1e-5; }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    const double first = -0.04 * y[0] + 1e4 * y[1] * y[2];
    const double third = 3e7 * y[1] * y[1];
    f[0] = first;
    f[1] = -first - third;
    f[2] = third;
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    j(0, 0) = -0.04;
    j(0, 1) = 1e4 * y[2];
    j(0, 2) = 1e4 * y[1];
    j(2, 1) = 6e7 * y[1];
    for (std::size_t k = 0; k < 3; ++k) j(1, k) = -j(0, k) - j(2, k);
  }
};

// How a plant responds to high irradiance.
class Hires final : public Problem {
 public:
  Hires() : Problem({1, 0, 0, 0, 0, 0, 0, 0.0057}, 321.8122, Split::kImplicit, Solver::kDense) {
    edit_traits().atol_scale = 1e-3;
  }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    const double binding = 280 * y[5] * y[7];
    f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
    f[1] = 1.71 * y[0] - 8.75 * y[1];
    f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    f[5] = -binding + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
    f[6] = binding - 1.81 * y[6];
    f[7] = -f[6];
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    const DenseView j(matrix);
    const auto set_row = [&j](std::size_t row, std::size_t column, std::initializer_list<double> values) {
      for (const double value : values) j(row, column++) = value;
    };
    set_row(0, 0, {-1.71, 0.43, 8.32});
    set_row(1, 0, {1.71, -8.75});
    set_row(2, 2, {-10.03, 0.43, 0.035});
    set_row(3, 1, {8.32, 1.71, -1.12});
    set_row(4, 4, {-1.745, 0.43, 0.43});
    set_row(5, 3, {0.69, 1.71, -280 * y[7] - 0.43, 0.69, -280 * y[5]});
    set_row(6, 5, {280 * y[7], -1.81, 280 * y[5]});
    set_row(7, 5, {-280 * y[7], 1.81, -280 * y[5]});
  }
};

// clang-format off
enum Species : std::size_t {
  kNO2, kNO, kO3P, kO3, kHO2, kOH, kHCHO, kCO, kALD, kMEO2,
  kC2O3, kCO2, kPAN, kCH3O, kHNO3, kO1D, kSO2, kSO4, kNO3, kN2O5, kNone
};
// clang-format on
constexpr std::size_t kSpecies = kNone;

struct Reaction {
  double constant;
  std::array<Species, 2> reactants;
  std::array<Species, 3> products;
};

constexpr std::array<Reaction, 25> kReactions{{
    {0.35, {kNO2, kNone}, {kNO, kO3P, kNone}},      {26.6, {kNO, kO3}, {kNO2, kNone, kNone}},
    {1.23e4, {kHO2, kNO}, {kNO2, kOH, kNone}},      {8.6e-4, {kHCHO, kNone}, {kHO2, kHO2, kCO}},
    {8.2e-4, {kHCHO, kNone}, {kCO, kNone, kNone}},  {1.5e4, {kHCHO, kOH}, {kHO2, kCO, kNone}},
    {1.3e-4, {kALD, kNone}, {kMEO2, kHO2, kCO}},    {2.4e4, {kALD, kOH}, {kC2O3, kNone, kNone}},
    {1.65e4, {kC2O3, kNO}, {kNO2, kMEO2, kCO2}},    {9e3, {kC2O3, kNO2}, {kPAN, kNone, kNone}},
    {0.022, {kPAN, kNone}, {kC2O3, kNO2, kNone}},   {1.2e4, {kMEO2, kNO}, {kCH3O, kNO2, kNone}},
    {1.88, {kCH3O, kNone}, {kHCHO, kHO2, kNone}},   {1.63e4, {kNO2, kOH}, {kHNO3, kNone, kNone}},
    {4.8e6, {kO3P, kNone}, {kO3, kNone, kNone}},    {3.5e-4, {kO3, kNone}, {kO1D, kNone, kNone}},
    {0.0175, {kO3, kNone}, {kO3P, kNone, kNone}},   {1e8, {kO1D, kNone}, {kOH, kOH, kNone}},
    {4.44e11, {kO1D, kNone}, {kO3P, kNone, kNone}}, {1.24e3, {kSO2, kOH}, {kSO4, kHO2, kNone}},
    {2.1, {kNO3, kNone}, {kNO, kNone, kNone}},      {5.78, {kNO3, kNone}, {kNO2, kO3P, kNone}},
    {0.0474, {kNO2, kO3}, {kNO3, kNone, kNone}},    {1.78e3, {kNO3, kNO2}, {kN2O5, kNone, kNone}},
    {3.12, {kN2O5, kNone}, {kNO3, kNO2, kNone}},
}};

// Verwer's air pollution model. The reactions are expanded at compile time, which gives the straight-line
// code that a kinetics preprocessor would write.
class Pollution final : public Problem {
 public:
  Pollution() : Problem(initial(), 60, Split::kImplicit, Solver::kDense) { edit_traits().atol_scale = 1e-3; }

  void implicit_rhs(double /*t*/, const double* y, double* f) const override {
    std::array<double, kSpecies> sum{};
    add_rates(y, sum.data(), kEveryReaction);
    std::copy(sum.begin(), sum.end(), f);
  }

  void jacobian(const double* y, SUNMatrix matrix) const override {
    add_derivatives(y, SUNDenseMatrix_Cols(matrix), kEveryReaction);
  }

 private:
  static constexpr auto kEveryReaction = std::make_index_sequence<kReactions.size()>();

  static State initial() {
    State y(kSpecies);
    y[kNO] = 0.2;
    y[kO3] = 0.04;
    y[kHCHO] = 0.1;
    y[kCO] = 0.3;
    y[kALD] = 0.01;
    y[kSO2] = 0.007;
    return y;
  }

  // Moves an amount from the reactants of reaction R to its products.
  template <std::size_t R>
  static void transfer(double amount, double* change) {
    constexpr Reaction kReaction = kReactions[R];
    change[kReaction.reactants[0]] -= amount;
    if constexpr (kReaction.reactants[1] != kNone) change[kReaction.reactants[1]] -= amount;
    change[kReaction.products[0]] += amount;
    if constexpr (kReaction.products[1] != kNone) change[kReaction.products[1]] += amount;
    if constexpr (kReaction.products[2] != kNone) change[kReaction.products[2]] += amount;
  }

  // The rate of reaction R per unit of its first reactant.
  template <std::size_t R>
  static double specific_rate(const double* y) {
    constexpr Species kPartner = kReactions[R].reactants[1];
    if constexpr (kPartner != kNone) return kReactions[R].constant * y[kPartner];
    return kReactions[R].constant;
  }

  template <std::size_t R>
  static void add_derivative(const double* y, double** columns) {
    constexpr Reaction kReaction = kReactions[R];
    transfer<R>(specific_rate<R>(y), columns[kReaction.reactants[0]]);
    if constexpr (kReaction.reactants[1] != kNone) {
      transfer<R>(kReaction.constant * y[kReaction.reactants[0]], columns[kReaction.reactants[1]]);
    }
  }

  template <std::size_t... R>
  static void add_rates(const double* y, double* f, std::index_sequence<R...> /*reactions*/) {
    (transfer<R>(specific_rate<R>(y) * y[kReactions[R].reactants[0]], f), ...);
  }

  template <std::size_t... R>
  static void add_derivatives(const double* y, double** columns, std::index_sequence<R...> /*reactions*/) {
    (add_derivative<R>(y, columns), ...);
  }
};

}  // namespace

std::unique_ptr<Problem> make_robertson() { return std::make_unique<Robertson>(); }
std::unique_ptr<Problem> make_hires() { return std::make_unique<Hires>(); }
std::unique_ptr<Problem> make_pollution() { return std::make_unique<Pollution>(); }

}  // namespace decstep::problems
