#include "solver/system_matrix.hpp"

#include "solver/mass_matrix.hpp"

namespace decstep {
namespace {

constexpr Callee kJacobian{"the Jacobian function",
                           ARK_LSETUP_FAIL,
                           {ARK_CONV_FAILURE, "the Jacobian function returned a recoverable failure"}};
constexpr Callee kZero{"SUNMatZero", ARK_LSETUP_FAIL, {}};
constexpr Callee kSystemFunction{
    "the linear system function",
    ARK_LSETUP_FAIL,
    {ARK_CONV_FAILURE, "the linear system function returned a recoverable failure"}};

}  // namespace

SystemMatrix::SystemMatrix(System& system) : system_(system), options_(system.options.linear) {
  if (options_.system != nullptr) return;
  if (system.mass() != nullptr && (mass() == nullptr || kind_of(mass()) != kind_of(options_.matrix))) {
    throw Error(ARK_ILL_INPUT,
                "the mass matrix must be a SUNMatrix of the same kind as the linear solver's; or form "
                "M - gamma J yourself with DeCStepSetLinSysFn");
  }
  jacobian_ = clone(options_.matrix);
  if (options_.jacobian != nullptr) return;
  differences_.emplace(system, jacobian_.get());
  jacobian_cost_ = static_cast<double>(differences_->evaluations());
}

SUNMatrix SystemMatrix::mass() const {
  return system_.mass() != nullptr ? system_.mass()->matrix() : nullptr;
}

Pencil SystemMatrix::pencil(double shift) const {
  return is_formed_by_user() ? Pencil{options_.matrix, nullptr, 0} : Pencil{mass(), jacobian_.get(), shift};
}

Setback SystemMatrix::update(const Point& point, double shift, bool refresh) {
  if (system_.mass() != nullptr) {
    if (const Setback setback = system_.mass()->move_to(point.t)) return setback;
  }
  refresh = refresh || !known_;
  if (!refresh && !is_formed_by_user()) return {};
  known_ = false;  // Until the call has succeeded.
  const Setback setback =
      is_formed_by_user() ? call_system_function(point, shift, refresh) : evaluate(point, shift);
  known_ = !setback;
  return setback;
}

Setback SystemMatrix::evaluate(const Point& point, double shift) {
  SUNMatrix jacobian = jacobian_.get();
  ++system_.counters.jacobians;
  record_ = {jacobian, point.t, system_.counters.steps};
  if (differences_) return differences_->fill(point, shift);
  if (jacobian->ops->zero != nullptr) call_or_throw(kZero, point.t, [&] { return SUNMatZero(jacobian); });
  const Vectors& work = system_.scratch;
  return call(kJacobian, point.t, [&] {
    return options_.jacobian(point.t, point.y.handle, point.implicit_rhs.handle, jacobian,
                             system_.user_data(), work[0].handle, work[1].handle, work[2].handle);
  });
}

Setback SystemMatrix::call_system_function(const Point& point, double shift, bool refresh) {
  const Vectors& work = system_.scratch;
  sunbooleantype evaluated = SUNFALSE;
  const Setback setback = call(kSystemFunction, point.t, [&] {
    return options_.system(point.t, point.y.handle, point.implicit_rhs.handle, options_.matrix, mass(),
                           refresh ? SUNFALSE : SUNTRUE, &evaluated, shift, system_.user_data(),
                           work[0].handle, work[1].handle, work[2].handle);
  });
  if (evaluated != SUNFALSE) {
    ++system_.counters.jacobians;
    record_ = {nullptr, point.t, system_.counters.steps};
  }
  return setback;
}

}  // namespace decstep
