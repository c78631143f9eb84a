// The sweep of scheme/radau.hpp.
#include <algorithm>

#include "backend/threads.hpp"
#include "solver/mass_matrix.hpp"
#include "stepper/radau_sweep.hpp"

namespace decstep {
namespace {

// How far, in tolerances, a deduced S may put a node from where the true one would.
constexpr double kDeductionError = 0.01;

class BatchSweep final : public RadauSweep {
 public:
  BatchSweep(System& system, ShiftedSolver& solver)
      : system_(system),
        space_(system.space),
        solver_(solver),
        mass_(system.mass()),
        imex_(system.has_explicit() && system.has_implicit()),
        deducible_(system.options.problem.linearity == Linearity::constant && system.has_implicit() &&
                   solver.is_direct() && mass_ == nullptr && system.options.problem.stage_hook == nullptr),
        rhs_(space_.pool()),
        updates_(space_.pool()),
        residuals_(space_.pool()),
        kept_implicit_(space_.pool()) {}

  void reserve(int nodes) override {
    for (Vectors* vectors : {&rhs_, &updates_, &residuals_}) vectors->reserve(nodes);
    if (deducible_ && imex_) kept_implicit_.reserve(nodes);
  }

  void start(const Step& step, const RadauScheme& scheme, const Vectors& z,
             const Linearisation& how) override {
    step_ = &step;
    scheme_ = &scheme;
    z_ = z.data();
    count_ = scheme.count;
    how_ = how;
    sweeps_ = 0;
    deducing_ = deducible_;
    for (int m = 0; m < count_; ++m) times_[m] = step.time(scheme.nodes->c[m + 1]);
    // The residual's terms side by side: [h A, −B, L] on [F, Z, the first half of W].
    for (int l = 0; l < count_; ++l) {
      terms_[l] = rhs_[l];
      terms_[count_ + l] = z[l];
      terms_[2 * count_ + l] = updates_[l];
    }
    for (int k = 0; k < count_; ++k) {
      double* row = &weights_[k * kColumns];
      for (int l = 0; l < kMaxRadauNodes; ++l) row[l] = step.h * scheme.on_rhs(k, l);
      for (int l = 0; l < kMaxRadauNodes; ++l) row[count_ + l] = -scheme.on_nodes(k, l);
      for (int l = 0; l < kMaxRadauNodes / 2; ++l) row[2 * count_ + l] = scheme.coupling(k, l);
    }
  }

  Swept sweep(double tolerance) override {
    ++system_.counters.sweeps;
    if (system_.has_implicit()) ++system_.counters.nonlinear_iterations;
    if (const Setback setback = evaluate()) return {setback};
    ++sweeps_;
    const int half = scheme_->first_half;
    const Solved first = solve_batch(0, half, tolerance);
    if (first.setback) return {first.setback};
    const Solved second = solve_batch(half, count_ - half, tolerance);
    if (second.setback) return {second.setback};

    space_.combine({count_, count_, &scheme_->rotation(0, 0), RadauMatrix::kStride, updates_.data(), z_, z_});
    // P is orthogonal, so W has the norm of the update.
    const auto [update, residual] = space_.norms({updates_.data(), count_, system_.weights.error},
                                                 {residuals_.data(), count_, system_.weights.residual});
    return {{}, update, system_.has_implicit() ? residual : 0, std::max(first.residual, second.residual)};
  }

  bool audit() override {
    deducing_ = false;  // The updates and residuals are about to be overwritten.
    const int last = count_ - 1;
    const Point point{times_[last], updates_[0], updates_[1]};
    space_.add(step_->y, 1, z_[last], point.y);
    if (system_.implicit_rhs(point.t, point.y, point.implicit_rhs)) return false;
    int largest = 0;
    double most = 0;
    for (int k = 0; k < count_; ++k) {
      const double size = system_.residual_norm(residuals_[k]);
      if (size > most) largest = k;
      most = std::max(most, size);
    }
    return solver_matches_rhs(system_, solver_, point, how_.shift, residuals_[largest]);
  }

  Setback prepare_filter(double& shift) override {
    shift = how_.shift;
    return {};
  }

 private:
  static constexpr int kColumns = 3 * kMaxRadauNodes;

  // Where S goes. Without N, or with no need to keep it, that is F itself.
  [[nodiscard]] const Vectors& implicit() const { return kept_implicit_.size() > 0 ? kept_implicit_ : rhs_; }

  // F = S + N at the nodes. Until the solves, W holds the node values and R holds N.
  Setback evaluate() {
    const Vectors& states = updates_;
    if (deducing_ && sweeps_ > 0) deduce_implicit();
    space_.add_to_each(count_, step_->y, 1, z_, states.data());
    int implicit_nodes = system_.has_implicit() ? count_ : 0;
    if (deducing_ && sweeps_ == 1) {
      if (const Setback setback = check_deduction()) return setback;
      --implicit_nodes;
    }
    if (deducing_ && sweeps_ > 0) implicit_nodes = 0;
    if (const Setback setback = evaluate_nodes(implicit_nodes)) return setback;
    if (sweeps_ == 0) {
      // One Jacobian is closest to all the nodes in the middle of the step.
      const int middle = (count_ - 1) / 2;
      const Point point{times_[middle], states[middle], implicit()[middle]};
      if (const Setback setback = solver_.prepare(point, &how_.shift, 1, how_.refresh)) return setback;
    }
    if (imex_) space_.add(count_, implicit().data(), 1, residuals_.data(), rhs_.data());
    return mass_ != nullptr ? subtract_inertia() : Setback{};
  }

  Setback evaluate_node(int m, bool with_implicit) const {
    const Vector& state = updates_[m];
    if (system_.options.problem.stage_hook != nullptr) system_.finish_stage(times_[m], state);
    if (with_implicit) {
      if (const Setback setback = system_.implicit_rhs(times_[m], state, implicit()[m])) return setback;
    }
    return system_.has_explicit() ? system_.explicit_rhs(times_[m], state, imex_ ? residuals_[m] : rhs_[m])
                                  : Setback{};
  }

  Setback evaluate_nodes(int implicit_nodes) const {
    if (system_.options.problem.threads == 1) {
      for (int m = 0; m < count_; ++m) {
        if (const Setback setback = evaluate_node(m, m < implicit_nodes)) return setback;
      }
      return {};
    }
    std::array<Setback, kMaxRadauNodes> setbacks;
    for_each_task(system_.options.problem.threads, count_,
                  [&](int m) { setbacks[m] = evaluate_node(m, m < implicit_nodes); });
    return first_of(setbacks);
  }

  // A linear S needs no evaluation: the solves already gave J W = (W − R) / shift.
  void deduce_implicit() const {
    space_.add(count_, updates_.data(), -1, residuals_.data(), residuals_.data());
    RadauMatrix weights;
    const double reciprocal = 1 / how_.shift;
    for (int m = 0; m < count_; ++m) {
      for (int l = 0; l < kMaxRadauNodes; ++l) weights(m, l) = reciprocal * scheme_->rotation(m, l);
    }
    space_.combine({count_, count_, &weights(0, 0), RadauMatrix::kStride, residuals_.data(),
                    implicit().data(), implicit().data()});
  }

  // A wrong Jacobian, or an fi that is not linear after all, would make the sweeps converge to a wrong
  // answer. So the first deduction, which is the largest, is checked at the last node.
  Setback check_deduction() {
    const int last = count_ - 1;
    const Vector& deduced = system_.scratch[0];
    space_.copy(implicit()[last], deduced);
    if (const Setback setback = system_.implicit_rhs(times_[last], updates_[last], implicit()[last]))
      return setback;
    space_.add(deduced, -1, implicit()[last], deduced);
    deducing_ = std::abs(how_.shift) * system_.norm(deduced) <= kDeductionError;
    return {};
  }

  // With a mass matrix the residual is h A (F − M p′), with no term in Z.
  Setback subtract_inertia() const {
    space_.combine({count_, count_, &scheme_->slopes(0, 0), RadauMatrix::kStride, z_, residuals_.data()});
    const Vector& product = system_.scratch[0];
    for (int m = 0; m < count_; ++m) {
      if (const Setback setback = mass_->multiply(times_[m], residuals_[m], product)) return setback;
      space_.add(rhs_[m], -1 / step_->h, product, rhs_[m]);
    }
    return {};
  }

  // Rₖ += M Σₗ Lₖₗ Wₗ for the second half.
  Setback couple_through_mass(int first, int size) const {
    space_.combine(
        {size, first, &scheme_->coupling(first, 0), RadauMatrix::kStride, updates_.data(), &updates_[first]});
    const Vector& product = system_.scratch[0];
    for (int k = first; k < first + size; ++k) {
      if (const Setback setback = mass_->multiply(times_[(count_ - 1) / 2], updates_[k], product))
        return setback;
      space_.add(residuals_[k], 1, product, residuals_[k]);
    }
    return {};
  }

  Solved solve_batch(int first, int size, double tolerance) {
    const int columns = mass_ != nullptr ? count_ : 2 * count_ + first;
    space_.combine({size, columns, &weights_[first * kColumns], kColumns, terms_.data(), &residuals_[first]});
    if (mass_ != nullptr && first > 0) {
      if (const Setback setback = couple_through_mass(first, size)) return {setback};
    }
    return solver_.solve(how_.shift, size, &residuals_[first], &updates_[first], tolerance);
  }

  System& system_;
  VectorSpace& space_;
  ShiftedSolver& solver_;
  MassMatrix* mass_;
  bool imex_;
  bool deducible_;
  Vectors rhs_;            // F
  Vectors updates_;        // W
  Vectors residuals_;      // R, the right-hand sides of the solves.
  Vectors kept_implicit_;  // S, where it is deduced and there is also an N.

  const Step* step_ = nullptr;
  const RadauScheme* scheme_ = nullptr;
  const Vector* z_ = nullptr;
  int count_ = 0;
  Linearisation how_{};
  int sweeps_ = 0;
  bool deducing_ = false;
  RadauRow times_{};
  std::array<Vector, kColumns> terms_;
  std::array<double, static_cast<std::size_t>(kMaxRadauNodes) * kColumns> weights_{};
};

}  // namespace

std::unique_ptr<RadauSweep> make_batch_sweep(System& system, ShiftedSolver& solver) {
  return std::make_unique<BatchSweep>(system, solver);
}

}  // namespace decstep
