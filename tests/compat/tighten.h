/* Included before an example, makes ARKODE itself solve it a thousand times more accurately. */
#include <arkode/arkode_arkstep.h>

#define TIGHTEN(prefix, mem, relative, absolute) \
  ((prefix##SetMaxNumSteps)(mem, -1), (prefix##SStolerances)(mem, (relative) / 1000, (absolute) / 1000))

#define ARKStepSStolerances(mem, relative, absolute) TIGHTEN(ARKStep, mem, relative, absolute)
#define ARKodeSStolerances(mem, relative, absolute) TIGHTEN(ARKode, mem, relative, absolute)
#define ARKStepSetMaxNumSteps(mem, steps) (ARKStepSetMaxNumSteps)(mem, -1)
#define ARKodeSetMaxNumSteps(mem, steps) (ARKodeSetMaxNumSteps)(mem, -1)
