! Root finding: a ball falls until its height is zero, and the run restarts with the velocity reversed.
module ball_problem
  use, intrinsic :: iso_c_binding
  use example_support
  implicit none

  real(c_double), parameter :: gravity = 9.81d0, restitution = 0.8d0

contains

  integer(c_int) function fall(t, state, slope, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, slope
    type(c_ptr), value :: user_data
    real(c_double), pointer :: y(:), f(:)

    y => entries(state)
    f => entries(slope)
    f = [y(2), -gravity]
    fall = 0
  end function

  integer(c_int) function height(t, state, g, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state
    real(c_double) :: g(1)
    type(c_ptr), value :: user_data
    real(c_double), pointer :: y(:)

    y => entries(state)
    g(1) = y(1)
    height = 0
  end function

end module

program bouncing_ball
  use, intrinsic :: iso_c_binding
  use ball_problem
  use fdecstep_mod
  implicit none

  integer(FDECSTEP_INDEX_KIND), parameter :: n = 2
  real(c_double), parameter :: first_fall = sqrt(2/gravity)
  real(c_double), target :: y(n) = [1d0, 0d0]
  real(c_double) :: t(1), exact
  integer(c_int) :: direction(1) = -1
  integer :: bounce
  type(c_ptr) :: context, mem
  type(N_Vector), pointer :: state

  context = new_context()
  state => FN_VMake_Serial(n, y, context)
  mem = FDeCStepCreate(c_funloc(fall), c_null_funptr, 0d0, state, context)
  call check(FDeCStepSStolerances(mem, 1d-10, 1d-10))
  call check(FDeCStepRootInit(mem, 1, c_funloc(height)))
  call check(FDeCStepSetRootDirection(mem, direction))

  exact = first_fall
  do bounce = 1, 5
    if (FDeCStepEvolve(mem, 10d0, state, t, ARK_NORMAL) /= ARK_ROOT_RETURN) error stop "The ball did not land."
    print '("bounce ", i0, " at t = ", f12.10, ", exactly ", f12.10)', bounce, t, exact
    if (.not. abs(t(1) - exact) < 1d-8) error stop "The ball landed at the wrong time."
    y = [0d0, -restitution*y(2)]
    call check(FDeCStepReset(mem, t(1), state))
    exact = exact + 2*first_fall*restitution**bounce
  end do

  call FDeCStepFree(mem)
  call FN_VDestroy(state)
  call check(FSUNContext_Free(context))
end program
