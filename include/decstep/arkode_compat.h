/*
 * Runs an ARKStep program on DeCStep with its source unchanged:
 *
 *   cc -include decstep/arkode_compat.h app.c $(pkg-config --cflags --libs decstep) <its SUNDIALS libraries>
 *
 * Calls on ERKStep and MRIStep handles still reach ARKODE. The program then reads these from the environment:
 *
 *   DECSTEP_SCHEME     a name for DeCStepSetSchemeName
 *   DECSTEP_ORDER      an order for DeCStepSetOrder, which wins over the program's own
 *   DECSTEP_STATS      1 or csv: write each integrator's statistics to stderr as it is freed
 *   DECSTEP_WARNINGS   0: no warnings
 */
#ifndef DECSTEP_ARKODE_COMPAT_H
#define DECSTEP_ARKODE_COMPAT_H

#include <sundials/sundials_config.h>

/*
 * Under -include we come before the program's feature macros, such as _GNU_SOURCE, which a system header
 * would put out of action. So we only rename, and the program's own ARKODE headers declare the new names.
 * Once stdio.h is in, those headers may have been read already, and we declare the names ourselves.
 */
#ifdef EOF
#include <decstep/compat/functions.h>
#endif

/* ARKODE's notices of deprecation would otherwise attach to our names. */
#if SUNDIALS_VERSION_MAJOR >= 7
#undef SUNDIALS_DEPRECATED_EXPORT_MSG
#define SUNDIALS_DEPRECATED_EXPORT_MSG(message) SUNDIALS_EXPORT
#endif

#include <decstep/compat/arkstep_names.h>
#include <decstep/compat/shared_names.h>

/* The XBraid interface reads ARKStep's private memory, so it must fail to link rather than run. */
#define ARKBraid_Create DeCStepDoesNotSupportXBraid

#endif
