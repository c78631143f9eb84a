/* Counters and reports. Counters run from DeCStepCreate or the last DeCStepReInit. */
#ifndef DECSTEP_STATISTICS_H
#define DECSTEP_STATISTICS_H

#include <decstep/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* === Step statistics === */

/** Counts the accepted steps. */
DECSTEP_EXPORT int DeCStepGetNumSteps(void* mem, long int* nsteps);

/** Counts the steps tried, accepted or not. */
DECSTEP_EXPORT int DeCStepGetNumStepAttempts(void* mem, long int* step_attempts);

/** Counts the steps whose size was limited by stability. */
DECSTEP_EXPORT int DeCStepGetNumExpSteps(void* mem, long int* expsteps);

/** Counts the steps whose size was limited by accuracy. */
DECSTEP_EXPORT int DeCStepGetNumAccSteps(void* mem, long int* accsteps);

/** Counts the steps rejected by the error test. */
DECSTEP_EXPORT int DeCStepGetNumErrTestFails(void* mem, long int* netfails);

/** Counts the steps rejected because a solve failed. */
DECSTEP_EXPORT int DeCStepGetNumStepSolveFails(void* mem, long int* nncfails);

/** Counts the steps rejected for breaking a constraint. */
DECSTEP_EXPORT int DeCStepGetNumConstrFails(void* mem, long int* nconstrfails);

/** Counts the correction sweeps of all steps. */
DECSTEP_EXPORT int DeCStepGetNumSweeps(void* mem, long int* nsweeps);

/** Gets the number of sweeps in the last step. */
DECSTEP_EXPORT int DeCStepGetLastNumSweeps(void* mem, int* nsweeps);

/** Gets the order of the last step. */
DECSTEP_EXPORT int DeCStepGetLastOrder(void* mem, int* order);

/** Gets the size of the first accepted step. */
DECSTEP_EXPORT int DeCStepGetActualInitStep(void* mem, sunrealtype* hinused);

/** Gets the size of the last accepted step. */
DECSTEP_EXPORT int DeCStepGetLastStep(void* mem, sunrealtype* hlast);

/** Gets the size that the next step will try. */
DECSTEP_EXPORT int DeCStepGetCurrentStep(void* mem, sunrealtype* hcur);

/** Gets the step count, the first, last and next step sizes, and the current time. */
DECSTEP_EXPORT int DeCStepGetStepStats(void* mem, long int* nsteps, sunrealtype* hinused, sunrealtype* hlast,
                                       sunrealtype* hcur, sunrealtype* tcur);

/** Gets the counts of limited steps, attempts, evaluations, set-ups and error test failures. */
DECSTEP_EXPORT int DeCStepGetTimestepperStats(void* mem, long int* expsteps, long int* accsteps,
                                              long int* step_attempts, long int* nfe_evals,
                                              long int* nfi_evals, long int* nlinsetups, long int* netfails);

/* === Evaluation statistics === */

/** Counts the calls of fe and of fi, apart from those for difference quotients. */
DECSTEP_EXPORT int DeCStepGetNumRhsEvals(void* mem, long int* nfe_evals, long int* nfi_evals);

/** Counts the calls of fe (index 0), fi (1) or both (negative). This is the twin of ARKodeGetNumRhsEvals. */
DECSTEP_EXPORT int DeCStepGetNumPartitionRhsEvals(void* mem, int partition_index, long int* num_rhs_evals);

/** Counts the calls of the root function. */
DECSTEP_EXPORT int DeCStepGetNumGEvals(void* mem, long int* ngevals);

/* === Solver statistics === */

/** Counts the nonlinear iterations. */
DECSTEP_EXPORT int DeCStepGetNumNonlinSolvIters(void* mem, long int* nniters);

/** Counts the nonlinear solves that did not converge. */
DECSTEP_EXPORT int DeCStepGetNumNonlinSolvConvFails(void* mem, long int* nnfails);

/** Gets both nonlinear solver counts. */
DECSTEP_EXPORT int DeCStepGetNonlinSolvStats(void* mem, long int* nniters, long int* nnfails);

/** Counts the set-ups of the linear solver. */
DECSTEP_EXPORT int DeCStepGetNumLinSolvSetups(void* mem, long int* nlinsetups);

/** Counts the linear solves, one for each right-hand side. */
DECSTEP_EXPORT int DeCStepGetNumLinSolves(void* mem, long int* nsolves);

/** Counts the evaluations of the Jacobian. */
DECSTEP_EXPORT int DeCStepGetNumJacEvals(void* mem, long int* njevals);

/** Counts the set-ups of the preconditioner. */
DECSTEP_EXPORT int DeCStepGetNumPrecEvals(void* mem, long int* npevals);

/** Counts the applications of the preconditioner. */
DECSTEP_EXPORT int DeCStepGetNumPrecSolves(void* mem, long int* npsolves);

/** Counts the iterations of the linear solver. */
DECSTEP_EXPORT int DeCStepGetNumLinIters(void* mem, long int* nliters);

/** Counts the linear solves that did not converge. */
DECSTEP_EXPORT int DeCStepGetNumLinConvFails(void* mem, long int* nlcfails);

/** Counts the set-ups for Jacobian-vector products. */
DECSTEP_EXPORT int DeCStepGetNumJTSetupEvals(void* mem, long int* njtsetups);

/** Counts the Jacobian-vector products. */
DECSTEP_EXPORT int DeCStepGetNumJtimesEvals(void* mem, long int* njvevals);

/** Counts the calls of fi for difference-quotient Jacobians and products. */
DECSTEP_EXPORT int DeCStepGetNumLinRhsEvals(void* mem, long int* nfevalsLS);

/** Gets the outcome of the last linear set-up or solve. */
DECSTEP_EXPORT int DeCStepGetLastLinFlag(void* mem, long int* flag);

/* === Mass matrix statistics === */

/** Counts the set-ups of the mass solver. */
DECSTEP_EXPORT int DeCStepGetNumMassSetups(void* mem, long int* nmsetups);

/** Counts the set-ups of the mass matrix's own product with a vector. */
DECSTEP_EXPORT int DeCStepGetNumMassMultSetups(void* mem, long int* nmvsetups);

/** Counts the products of M with a vector. */
DECSTEP_EXPORT int DeCStepGetNumMassMult(void* mem, long int* nmvevals);

/** Counts the solves with M. */
DECSTEP_EXPORT int DeCStepGetNumMassSolves(void* mem, long int* nmsolves);

/** Counts the set-ups of the mass preconditioner. */
DECSTEP_EXPORT int DeCStepGetNumMassPrecEvals(void* mem, long int* nmpevals);

/** Counts the applications of the mass preconditioner. */
DECSTEP_EXPORT int DeCStepGetNumMassPrecSolves(void* mem, long int* nmpsolves);

/** Counts the iterations of the mass solver. */
DECSTEP_EXPORT int DeCStepGetNumMassIters(void* mem, long int* nmiters);

/** Counts the solves with M that did not converge. */
DECSTEP_EXPORT int DeCStepGetNumMassConvFails(void* mem, long int* nmcfails);

/** Counts the calls of the set-up function given to DeCStepSetMassTimes. */
DECSTEP_EXPORT int DeCStepGetNumMTSetups(void* mem, long int* nmtsetups);

/** Gets the outcome of the last mass set-up or solve. */
DECSTEP_EXPORT int DeCStepGetLastMassFlag(void* mem, long int* flag);

/* === Storage === */

/** Gets the real and integer words that the integrator stores. */
DECSTEP_EXPORT int DeCStepGetWorkSpace(void* mem, long int* lenrw, long int* leniw);

/** Gets the real and integer words stored for linear solves. */
DECSTEP_EXPORT int DeCStepGetLinWorkSpace(void* mem, long int* lenrwLS, long int* leniwLS);

/** Gets the real and integer words stored for solves with M. */
DECSTEP_EXPORT int DeCStepGetMassWorkSpace(void* mem, long int* lenrwMLS, long int* leniwMLS);

/* === Reports === */

/** Writes every counter, as a table or as CSV. */
DECSTEP_EXPORT int DeCStepPrintAllStats(void* mem, FILE* outfile, SUNOutputFormat fmt);

/** Writes the options in force. */
DECSTEP_EXPORT int DeCStepWriteParameters(void* mem, FILE* fp);

/** Writes the integrator's state, for debugging. */
DECSTEP_EXPORT void DeCStepPrintMem(void* mem, FILE* outfile);

#ifdef __cplusplus
}
#endif

#endif
