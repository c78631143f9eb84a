// Radau IIA collocation when there is nothing to solve. Each evaluation then corrects the nodes after it at once:
//
//   Uₘ = uₙ + Zₘ + Σₗ<ₘ Eₘₗ δₗ,   δₗ = h N(Uₗ) − (Q⁻¹ Z)ₗ,   and at the end Z = h Q N(U).
#include "stepper/knob.hpp"
#include "stepper/radau_sweep.hpp"

namespace decstep {
namespace {

struct Ex { RadauMatrix e, ez; };
Ex build(int M) {
  KNOB(XP, 2);
  const RadauScheme& s = radau_scheme(M);
  const Nodes& set = *s.nodes;
  Ex x;
  for (int m = 2; m <= M; ++m) {
    const int first = std::max(0, m - static_cast<int>(XP));
    for (int j = 1; j <= M; ++j) {
      if (j < m) { x.e(m - 1, j - 1) += set.quadrature(m, j); continue; }
      for (int l = std::max(first, 1); l < m; ++l) {
        double w = 1;
        for (int i = first; i < m; ++i) if (i != l) w *= (set.c[j] - set.c[i]) / (set.c[l] - set.c[i]);
        x.e(m - 1, l - 1) += set.quadrature(m, j) * w;
      }
    }
  }
  for (int m = 0; m < M; ++m) for (int l = 0; l < M; ++l) { x.ez(m, l) = m == l; for (int j = 0; j < m; ++j) x.ez(m, l) -= x.e(m, j) * s.slopes(j, l); }
  return x;
}

class ExplicitSweep final : public RadauSweep {
 public:
  explicit ExplicitSweep(System& system) : system_(system), rhs_(system.space.pool()), states_(system.space.pool()) {}

  void reserve(int nodes) override {
    rhs_.reserve(nodes);
    states_.reserve(nodes);
  }

  void start(const Step& step, const RadauScheme& scheme, const Vectors& z, const Linearisation& how) override {
    step_ = &step;
    scheme_ = &scheme;
    z_ = z.data();
    shift_ = how.shift;
  }

  Swept sweep(double /*tolerance*/) override {
    ++system_.counters.sweeps;
    const VectorSpace& space = system_.space;
    const int count = scheme_->count;
    static const std::array<Ex, 7> all{build(2), build(3), build(4), build(5), build(6), build(7), build(8)};
    const Ex& x = all[count - 2];
    std::array<Vector, kMaxRadauNodes> start;
    start.fill(step_->y);
    space.combine({count, count, &x.ez(0, 0), RadauMatrix::kStride, z_, states_.data(), start.data()});
    RadauMatrix weights;
    for (int m = 0; m < count; ++m) {
      const Vector& state = states_[m];
      for (int l = 0; l < m; ++l) weights(0, l) = step_->h * x.e(m, l);
      if (m > 0) space.combine({1, m, &weights(0, 0), 0, rhs_.data(), &state, &state});
      const double t = step_->time(scheme_->nodes->c[m + 1]);
      system_.finish_stage(t, state);
      if (const Setback setback = system_.explicit_rhs(t, state, rhs_[m])) return {setback};
    }
    for (int m = 0; m < count; ++m) {
      for (int l = 0; l < count; ++l) weights(m, l) = -step_->h * scheme_->nodes->quadrature(m + 1, l + 1);
    }
    space.combine({count, count, &weights(0, 0), RadauMatrix::kStride, rhs_.data(), states_.data(), z_});
    space.add(count, z_, -1, states_.data(), z_);
    return {{}, space.norm({states_.data(), count, system_.weights.error}), 0, 0};
  }

  bool audit() override { return true; }  // There is no Jacobian to doubt.

  Setback prepare_filter(double& shift) override {
    shift = shift_;
    return {};
  }

 private:
  System& system_;
  Vectors rhs_;
  Vectors states_;
  const Step* step_ = nullptr;
  const RadauScheme* scheme_ = nullptr;
  const Vector* z_ = nullptr;
  double shift_ = 0;
};

}  // namespace

std::unique_ptr<RadauSweep> make_explicit_sweep(System& system) { return std::make_unique<ExplicitSweep>(system); }

}  // namespace decstep
