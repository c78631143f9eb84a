// What a `void* mem` points to: the options, the counters and the run, and the way to an output time.
#pragma once

#include <array>
#include <memory>
#include <optional>

#include "driver/roots.hpp"
#include "driver/run.hpp"

namespace decstep {

class Integrator : public Handle {
 public:
  Integrator(ARKRhsFn explicit_rhs, ARKRhsFn implicit_rhs, double t, N_Vector y, SUNContext context);

  Settings settings;
  Counters counters;
  Reporter reporter;
  bool warn_of_inactive_roots = true;
  // Implicit and explicit. ARKODE lends its tables, so the handle has to own ours.
  std::array<std::shared_ptr<ARKodeButcherTableMem>, 2> lent_tables;

  [[nodiscard]] Run& run() const { return *run_; }
  // The last accepted state; or during a solve, the node that it is for.
  [[nodiscard]] Point current_point() const;
  [[nodiscard]] SUNContext context() const { return context_; }
  // True during a call that may reach the user's callbacks.
  [[nodiscard]] bool is_busy() const { return busy_; }
  void require_idle() const;
  [[nodiscard]] RaisedFlag occupy() {
    require_idle();
    return RaisedFlag(busy_);
  }

  void reinitialise(ARKRhsFn explicit_rhs, ARKRhsFn implicit_rhs, double t, N_Vector y);
  void reset(double t, N_Vector y);
  void resize(double t, N_Vector y, double step_scale, ARKVecResizeFn resize_vector, void* data);
  void use_parts(bool use_explicit, bool use_implicit);
  void set_direction(double direction);
  void set_stop_time(std::optional<double> time);
  [[nodiscard]] std::optional<double> stop_time() const { return stop_time_; }
  void set_roots(int count, ARKRootFn function);
  // Null if there are no root functions.
  RootFinder* roots() { return roots_ ? &*roots_ : nullptr; }

  // Returns ARK_SUCCESS, ARK_TSTOP_RETURN or ARK_ROOT_RETURN. On a failure `y` and `t` get the last accepted
  // state, or an earlier one if roots may lie in between.
  int evolve(double output_time, bool one_step, N_Vector y, double& t);
  void interpolate(double t, int k, N_Vector out);

 private:
  struct Arrival {
    int flag;
    double t;
  };

  void set_rhs(ARKRhsFn explicit_rhs, ARKRhsFn implicit_rhs);
  void check_state(double t, N_Vector y);
  void start_from(double t);
  void prepare(double output_time, bool one_step);
  void choose_direction(double output_time);
  Arrival advance(double output_time, bool one_step);
  std::optional<Arrival> arrival(double output_time, bool one_step);
  void hand_over(double time, N_Vector y, double& t);
  [[nodiscard]] double unseen_start() const;
  void evaluate_roots(double t, double* values);

  SUNContext context_;
  std::unique_ptr<Run> run_;
  std::optional<double> stop_time_;
  std::optional<RootFinder> roots_;
  ARKRootFn root_function_ = nullptr;
  double returned_time_ = 0;      // What the user last saw.
  bool unreported_step_ = false;  // The user has not seen the end of the last step.
  bool busy_ = false;
};

}  // namespace decstep
