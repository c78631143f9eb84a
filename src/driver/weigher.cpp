#include "driver/weigher.hpp"

#include "solver/mass_matrix.hpp"

namespace decstep {
namespace {

constexpr Callee kErrorWeights{"the error weight function", ARK_ILL_INPUT, {}};
constexpr Callee kResidualWeights{"the residual weight function", ARK_ILL_INPUT, {}};

// At an accepted state no shorter step can help, so a recoverable failure gets just one retry.
void multiply_or_throw(MassMatrix& mass, double t, const Vector& x, const Vector& product) {
  if (!mass.multiply(t, x, product)) return;
  if (const Setback setback = mass.multiply(t, x, product)) {
    throw Error(setback.flag, "at t = %.16g, %s", t, setback.cause);
  }
}

}  // namespace

bool is_finite(const VectorSpace& space, const Vector& y, const Vector& work) {
  // y − y is zero where y is finite and NaN elsewhere, and its norm cannot overflow.
  space.add(y, -1, y, work);
  return space.norm(work, work) == 0;
}

Weigher::Weigher(System& system, const ToleranceOptions& options)
    : system_(system),
      options_(options),
      weights_(system.space.pool(), 1),
      absolutes_{Vectors(system.space.pool()), Vectors(system.space.pool())} {
  system.weights.error = system.weights.residual = weights_[0];
}

void Weigher::set_absolutes(bool residual, N_Vector values) {
  Vectors& absolutes = absolutes_[residual ? 1 : 0];
  absolutes.reserve(1);
  N_VScale(1, values, absolutes[0].handle);
}

double Weigher::weigh(bool residual, double t, const Vector& y, const Vector& weights) const {
  const Tolerance& tolerance = residual ? options_.residual : options_.error;
  if (tolerance.kind == ToleranceKind::scalar) {
    return system_.space.weigh(y, options_.relative, tolerance.absolute, {}, weights);
  }
  if (tolerance.kind == ToleranceKind::vector) {
    if (absolutes(residual) == nullptr) {
      throw Error(ARK_ILL_INPUT,
                  "the vector of absolute tolerances has the old size; set it again after DeCStepResize");
    }
    return system_.space.weigh(y, options_.relative, 0, absolutes_[residual ? 1 : 0][0], weights);
  }
  const Callee& callee = residual ? kResidualWeights : kErrorWeights;
  call_or_throw(callee, t, [&] { return tolerance.function(y.handle, weights.handle, system_.user_data()); });
  const bool positive = weights.handle->ops->nvmin == nullptr || N_VMin(weights.handle) > 0;
  const double size = system_.space.norm(y, weights);
  if (!positive || (!std::isfinite(size) && !is_finite(system_.space, weights, system_.scratch[1]))) {
    throw Error(ARK_ILL_INPUT, "at t = %.16g, %s gave a weight that is not positive and finite", t,
                callee.name);
  }
  return size;
}

void Weigher::update(double t, const Vector& y) {
  Weights& weights = system_.weights;
  const Vector& work = system_.scratch[0];
  weights.state_size = weigh(false, t, y, weights.error);
  if (!(weights.state_size * kRoundoff <= 1)) {
    if (!is_finite(system_.space, y, work)) {
      throw Error(ARK_ILL_INPUT, "at t = %.16g, the state is not finite", t);
    }
    if (!is_finite(system_.space, weights.error, work)) {
      throw Error(ARK_ILL_INPUT,
                  "at t = %.16g, a component and its absolute tolerance are both zero; raise the tolerance",
                  t);
    }
    throw Error(ARK_TOO_MUCH_ACC,
                "at t = %.16g, the tolerances ask for more than double precision holds; loosen them "
                "by a factor of %.2g",
                t, 2 * weights.state_size * kRoundoff);
  }
  weights.residual = weights.error;
  if (options_.residual.kind == ToleranceKind::same_as_error) return;
  weights_.reserve(2);
  MassMatrix* mass = system_.mass();
  if (mass != nullptr) multiply_or_throw(*mass, t, y, work);
  if (!std::isfinite(weigh(true, t, mass != nullptr ? work : y, weights_[1]))) {
    throw Error(ARK_ILL_INPUT, "at t = %.16g, a residual weight is not finite; raise the residual tolerance",
                t);
  }
  weights.residual = weights_[1];
}

bool Weigher::try_update(const Vector& y) {
  if (options_.error.kind == ToleranceKind::function ||
      options_.residual.kind != ToleranceKind::same_as_error) {
    return false;
  }
  system_.weights.state_size = weigh(false, 0, y, system_.weights.error);
  return system_.weights.state_size * kRoundoff <= 1;
}

void Weigher::measure_mass(double t) {
  Weights& weights = system_.weights;
  weights.mass_scale = 1;
  MassMatrix* mass = system_.mass();
  if (mass == nullptr && options_.residual.kind == ToleranceKind::same_as_error) return;
  const Vectors& work = system_.scratch;
  N_VInv(weights.error.handle, work[0].handle);
  if (mass != nullptr) multiply_or_throw(*mass, t, work[0], work[1]);
  const double scale = system_.residual_norm(work[mass != nullptr ? 1 : 0]);
  if (mass != nullptr && std::isnan(scale)) {
    throw Error(ARK_MASSMULT_FAIL, "at t = %.16g, the mass matrix is not finite", t);
  }
  // The squares in the norm of a residual would underflow, and every equation would seem solved.
  if (scale < 1e-140 && N_VMaxNorm(work[mass != nullptr ? 1 : 0].handle) > 0) {
    throw Error(
        ARK_ILL_INPUT,
        "at t = %.16g, M y is negligible beside the residual tolerance; lower that with DeCStepResStolerance",
        t);
  }
  if (scale > 0 && std::isfinite(scale)) weights.mass_scale = scale;
}

}  // namespace decstep
