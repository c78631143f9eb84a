! Robertson's three reactions, a stiff system, with the dense solver and a difference-quotient Jacobian.
module robertson_problem
  use, intrinsic :: iso_c_binding
  use example_support
  implicit none

contains

  integer(c_int) function reactions(t, state, slope, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, slope
    type(c_ptr), value :: user_data
    real(c_double), pointer :: y(:), f(:)

    y => entries(state)
    f => entries(slope)
    f(1) = -0.04d0*y(1) + 1d4*y(2)*y(3)
    f(3) = 3d7*y(2)**2
    f(2) = -f(1) - f(3)
    reactions = 0
  end function

end module

program robertson
  use, intrinsic :: iso_c_binding
  use fdecstep_mod
  use fsunlinsol_dense_mod
  use fsunmatrix_dense_mod
  use robertson_problem
  implicit none

  integer(FDECSTEP_INDEX_KIND), parameter :: n = 3
  real(c_double), target :: y(n) = [1d0, 0d0, 0d0]
  real(c_double) :: t(1)
  integer(c_long) :: steps(1)
  integer :: decade
  type(c_ptr) :: context, mem
  type(N_Vector), pointer :: state
  type(SUNMatrix), pointer :: matrix
  type(SUNLinearSolver), pointer :: solver

  context = new_context()
  state => FN_VMake_Serial(n, y, context)
  matrix => FSUNDenseMatrix(n, n, context)
  solver => FSUNLinSol_Dense(state, matrix, context)

  mem = FDeCStepCreate(c_null_funptr, c_funloc(reactions), 0d0, state, context)
  call check(FDeCStepSStolerances(mem, 1d-8, 1d-12))
  call check(FDeCStepSetLinearSolver(mem, solver, matrix))

  do decade = -2, 1
    call check(FDeCStepEvolve(mem, 4*10d0**decade, state, t, ARK_NORMAL))
    print '("t = ", es8.2, "   y =", 3es16.8)', t, y
  end do
  call check(FDeCStepGetNumSteps(mem, steps))
  print '(i0, " steps")', steps
  if (.not. abs(y(1) - 0.7158271d0) < 1d-6) error stop "The first species is not at its known value."

  call FDeCStepFree(mem)
  call check(FSUNLinSolFree(solver))
  call FSUNMatDestroy(matrix)
  call FN_VDestroy(state)
  call check(FSUNContext_Free(context))
end program
