#include "solver/system.hpp"

#include "solver/mass_matrix.hpp"

namespace decstep {
namespace {

constexpr Callee kStageHook{"the stage post-processing function", ARK_POSTPROCESS_STAGE_FAIL, {}};
constexpr Callee kStagePredictor{"the stage predictor", ARK_USER_PREDICT_FAIL, {}};

}  // namespace

System::System(VectorSpace& space, const SolverOptions& options, Counters& counters, Handle& handle)
    : space(space), options(options), counters(counters), handle(handle), scratch(space.pool(), 3) {}

System::~System() = default;

void System::attach_mass() {
  mass_.reset();
  if (options.mass.present) mass_ = std::make_unique<MassMatrix>(*this);
}

Setback System::full_rhs(double t, const Vector& y, const Vector& f, const Vector& work) const {
  if (!has_implicit()) return explicit_rhs(t, y, f);
  if (const Setback setback = implicit_rhs(t, y, f)) return setback;
  if (!has_explicit()) return {};
  if (const Setback setback = explicit_rhs(t, y, work)) return setback;
  space.add(f, 1, work, f);
  return {};
}

Setback System::revisit(const Point& point, const Vector& work) const {
  if (options.problem.threads == 1 && last_call_ == std::pair(point.t, point.y.handle)) return {};
  return implicit_rhs(point.t, point.y, work);
}

void System::copy_state(const Point& point, const Vector& copy) const {
  space.copy(point.y, copy);
  last_call_.second = last_call_.second == point.y.handle ? copy.handle : nullptr;
}

void System::finish_stage(double t, const Vector& y) const {
  if (options.problem.stage_hook == nullptr) return;
  call_or_throw(kStageHook, t, [&] { return options.problem.stage_hook(t, y.handle, user_data()); });
}

void System::predict_stage(double t, const Vector& y) const {
  if (options.problem.stage_predictor == nullptr) return;
  // A positive flag means that the predictor has nothing to offer, as in ARKODE.
  call_or_throw(kStagePredictor, t,
                [&] { return std::min(options.problem.stage_predictor(t, y.handle, user_data()), 0); });
}

}  // namespace decstep
