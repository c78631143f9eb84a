// Our flags are ARKODE's, and so are their names.
#include <decstep/decstep.h>

#include <cstring>
#include <utility>

#if DECSTEP_SUNDIALS_AT_LEAST(7, 1)
char* DeCStepGetReturnFlagName(long int flag) { return ARKodeGetReturnFlagName(flag); }
char* DeCStepGetLinReturnFlagName(long int flag) { return ARKodeGetLinReturnFlagName(flag); }
#else
char* DeCStepGetReturnFlagName(long int flag) {
  // Flags that we return, and that older versions of ARKODE call "NONE".
  constexpr std::pair<long, const char*> kUnnamed[] = {{ARK_WARNING, "ARK_WARNING"},
                                                       {ARK_CONSTR_FAIL, "ARK_CONSTR_FAIL"},
                                                       {ARK_USER_PREDICT_FAIL, "ARK_USER_PREDICT_FAIL"},
                                                       {ARK_INVALID_TABLE, "ARK_INVALID_TABLE"}};
  for (const auto& [value, name] : kUnnamed) {
    if (value == flag) return strdup(name);
  }
  return ARKStepGetReturnFlagName(flag);
}

char* DeCStepGetLinReturnFlagName(long int flag) { return ARKStepGetLinReturnFlagName(flag); }
#endif
