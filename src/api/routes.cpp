// Sends each call that serves all of ARKODE's steppers to the library that owns the handle.
#include <decstep/compat/functions.h>

#include "api/guard.hpp"

// A program may call what ARKODE has deprecated.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace {

bool is_ours(void* mem) { return decstep::integrator_of(mem) != nullptr; }
[[maybe_unused]] bool is_ours(void** mem) { return mem != nullptr && is_ours(*mem); }

}  // namespace

// The conditional compiles only if the two functions have the same type.
// NOLINTBEGIN(bugprone-macro-parentheses): the lists bring their own.
#define DECSTEP_ROUTE_TO(result, name, ours, theirs, parameters, arguments) \
  result DeCStepRoute##name parameters { return (is_ours(mem) ? ours : theirs)arguments; }
// NOLINTEND(bugprone-macro-parentheses)
#include <decstep/compat/route_list.h>
