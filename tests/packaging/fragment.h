/* What a fragment of C in the manual may use without declaring it. */
#include <math.h>
#include <stdlib.h>

#include <decstep/decstep.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef SUNDIALS_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

extern void* mem;
extern SUNContext ctx;
extern N_Vector y;
extern SUNMatrix A;
extern SUNLinearSolver LS;
extern sunindextype n;
extern sunrealtype t, t0, tout;
int fe(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data);
int fi(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data);
