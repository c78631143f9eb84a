#include "solver/difference_jacobian.hpp"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <algorithm>

namespace decstep {
namespace {

// Moves some entries of y, evaluates S there, and gives the quotients.
class Probe {
 public:
  Probe(System& system, const Point& point, double shift)
      : system_(system),
        t_(point.t),
        y_(N_VGetArrayPointer(point.y.handle)),
        f_(N_VGetArrayPointer(point.implicit_rhs.handle)),
        weights_(N_VGetArrayPointer(system.weights.error.handle)),
        moved_y_(N_VGetArrayPointer(system.scratch[0].handle)),
        moved_f_(N_VGetArrayPointer(system.scratch[1].handle)) {
    system.space.scale(shift, point.implicit_rhs, system.scratch[0]);
    const double travel = system.norm(system.scratch[0]);
    system.space.copy(point.y, system.scratch[0]);
    // An increment must outweigh the round-off in shift · S.
    least_ = std::max(kRoot, 1000 * kRoundoff * system.space.length() * travel);
    if (system.mass() == nullptr) return;
    // An algebraic equation sums terms far larger than S itself, whose size we can only guess at.
    least_ = 1e-3;
    algebraic_floor_ = 1e-12 * std::max(N_VMaxNorm(point.y.handle), 1.0);
  }

  // Away from zero, so that the entry keeps its sign.
  void move(sunindextype j) {
    const double tolerance = 1 / weights_[j];
    // J is used a tolerance or more from here anyway, so a longer move loses nothing. It lessens the
    // round-off, which would make the solves drift off the linear invariants.
    const double free = std::min(0.1 * tolerance, 1e-4 * std::abs(y_[j]));
    // Far from a root S is huge, and a move to match it would dwarf y.
    const double least = std::min(least_ * tolerance, std::max(tolerance, 1e-2 * std::abs(y_[j])));
    const double size =
        std::max({kRoot * std::abs(y_[j]), least, free, std::min(algebraic_floor_, tolerance)});
    moved_y_[j] = y_[j] + (y_[j] < 0 ? -size : size);
  }

  Setback evaluate() const {
    return system_.implicit_rhs(system_.options.problem.implicit_rhs, system_.counters.difference_evaluations,
                                t_, system_.scratch[0].handle, system_.scratch[1].handle);
  }

  // Puts entry j back, and returns the reciprocal of its increment as that was rounded.
  double restore(sunindextype j) {
    const double increment = moved_y_[j] - y_[j];
    moved_y_[j] = y_[j];
    return 1 / increment;
  }

  [[nodiscard]] double change(sunindextype i) const { return moved_f_[i] - f_[i]; }

 private:
  static constexpr double kRoot = 0x1p-26;  // √roundoff

  System& system_;
  double t_;
  const double* y_;
  const double* f_;
  const double* weights_;
  double* moved_y_;
  const double* moved_f_;
  double least_ = 0;  // In tolerances.
  double algebraic_floor_ = 0;
};

Setback fill_dense(Probe& probe, SUNMatrix jacobian) {
  const sunindextype size = SM_COLUMNS_D(jacobian);
  for (sunindextype j = 0; j < size; ++j) {
    probe.move(j);
    if (const Setback setback = probe.evaluate()) return setback;
    const double reciprocal = probe.restore(j);
    double* column = SM_COLUMN_D(jacobian, j);
    for (sunindextype i = 0; i < size; ++i) column[i] = probe.change(i) * reciprocal;
  }
  return {};
}

sunindextype band_groups(SUNMatrix matrix) {
  return std::min<sunindextype>(SM_LBAND_B(matrix) + SM_UBAND_B(matrix) + 1, SM_COLUMNS_B(matrix));
}

// Columns a bandwidth apart share no row, so one evaluation serves them all.
Setback fill_band(Probe& probe, SUNMatrix jacobian) {
  const sunindextype size = SM_COLUMNS_B(jacobian);
  const sunindextype groups = band_groups(jacobian);
  for (sunindextype group = 0; group < groups; ++group) {
    for (sunindextype j = group; j < size; j += groups) probe.move(j);
    if (const Setback setback = probe.evaluate()) return setback;
    for (sunindextype j = group; j < size; j += groups) {
      const double reciprocal = probe.restore(j);
      double* diagonal = SM_COLUMN_B(jacobian, j);
      const sunindextype last = std::min<sunindextype>(j + SM_LBAND_B(jacobian), size - 1);
      for (sunindextype i = std::max<sunindextype>(j - SM_UBAND_B(jacobian), 0); i <= last; ++i) {
        diagonal[i - j] = probe.change(i) * reciprocal;
      }
    }
  }
  return {};
}

Setback fill_sparse(Probe& probe, const Sparsity& sparsity, const Indices& places, SUNMatrix jacobian) {
  const Pattern& columns = sparsity.columns();
  double* values = SM_DATA_S(jacobian);
  for (Index group = 0; group < sparsity.groups().size(); ++group) {
    const IndexRange members = sparsity.groups().line(group);
    for (const Index j : members) probe.move(static_cast<sunindextype>(j));
    if (const Setback setback = probe.evaluate()) return setback;
    for (const Index j : members) {
      const double reciprocal = probe.restore(static_cast<sunindextype>(j));
      for (Index k = columns.starts[j]; k < columns.starts[j + 1]; ++k) {
        values[places[k]] = probe.change(static_cast<sunindextype>(columns.indices[k])) * reciprocal;
      }
    }
  }
  return {};
}

std::shared_ptr<const Sparsity> choose_sparsity(const SolverOptions& options) {
  SUNMatrix matrix = options.linear.matrix;
  const std::shared_ptr<const Sparsity>& given = options.sparsity;
  if (given && static_cast<sunindextype>(given->size()) != SM_COLUMNS_S(matrix)) {
    throw Error(
        ARK_ILL_INPUT,
        "the Jacobian's pattern has the size from before DeCStepResize; call DeCStepSetJacSparsity or "
        "DeCStepDetectJacSparsity again");
  }
  if (given) return given;
  if (holds_pattern(matrix)) return std::make_shared<Sparsity>(columns_of(matrix));
  throw Error(ARK_ILL_INPUT,
              "a sparse matrix needs a Jacobian function or a pattern; call DeCStepSetJacFn, "
              "DeCStepSetJacSparsity or DeCStepDetectJacSparsity");
}

}  // namespace

void require_host_array(const System& system) {
  N_Vector vector = system.scratch[0].handle;
  const auto& layout = system.space.pool().layout();
  const bool on_device = vector->ops->nvgetdevicearraypointer != nullptr;
  if (on_device || vector->ops->nvgetarraypointer == nullptr || N_VGetArrayPointer(vector) == nullptr ||
      (layout && static_cast<double>(layout->local_length) != system.space.length())) {
    throw Error(ARK_ILL_INPUT,
                "difference quotients need the vector's data in one array on the host; call DeCStepSetJacFn");
  }
}

DifferenceJacobian::DifferenceJacobian(System& system, SUNMatrix jacobian)
    : system_(system), jacobian_(jacobian), kind_(kind_of(jacobian)) {
  require_host_array(system);
  if (shape_of(jacobian).first < 0) {
    throw Error(ARK_ILL_INPUT,
                "difference quotients fill only dense, band and sparse matrices; call DeCStepSetJacFn");
  }
  if (system.scratch[0].handle->ops->nvgetlength != nullptr) {
    require_size(jacobian, "the matrix", system.space.length());
  }
  if (kind_ != SUNMATRIX_SPARSE) return;
  sparsity_ = choose_sparsity(system.options);
  places_ = sparsity_->imprint(jacobian);
}

long DifferenceJacobian::evaluations() const {
  if (sparsity_) return sparsity_->groups().size();
  return kind_ == SUNMATRIX_DENSE ? SM_COLUMNS_D(jacobian_) : band_groups(jacobian_);
}

Setback DifferenceJacobian::fill(const Point& point, double shift) const {
  Probe probe(system_, point, shift);
  if (sparsity_) return fill_sparse(probe, *sparsity_, places_, jacobian_);
  return kind_ == SUNMATRIX_DENSE ? fill_dense(probe, jacobian_) : fill_band(probe, jacobian_);
}

}  // namespace decstep
