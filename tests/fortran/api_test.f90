! Passes each kind of argument and result through fdecstep_mod. The problem is y1' = y2, y2' = -k y1 from (1, 0).
module oscillator
  use, intrinsic :: iso_c_binding
  use example_support
  implicit none

  integer(c_int) :: last_error = 0

contains

  integer(c_int) function spring(t, state, slope, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, slope
    type(c_ptr), value :: user_data
    real(c_double), pointer :: y(:), f(:), stiffness

    call c_f_pointer(user_data, stiffness)
    y => entries(state)
    f => entries(slope)
    f = [y(2), -stiffness*y(1)]
    spring = 0
  end function

  integer(c_int) function position_and_clock(t, state, g, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state
    real(c_double) :: g(2)
    type(c_ptr), value :: user_data
    real(c_double), pointer :: y(:)

    y => entries(state)
    g = [y(1), t - 1]
    position_and_clock = 0
  end function

  subroutine keep_error(flag, module_name, function_name, message, user_data) bind(C)
    integer(c_int), value :: flag
    type(c_ptr), value :: module_name, function_name, message, user_data
    if (flag < 0) last_error = flag
  end subroutine

end module

program api_test
  use, intrinsic :: iso_c_binding
  use fdecstep_mod
  use fsunlinsol_dense_mod
  use fsunmatrix_dense_mod
  use oscillator
  implicit none

  integer(FDECSTEP_INDEX_KIND), parameter :: n = 2
  real(c_double), target :: y(n), stiffness = 4
  real(c_double) :: t(1)
  type(c_ptr) :: context, mem = c_null_ptr
  type(N_Vector), pointer :: state
  type(SUNMatrix), pointer :: matrix
  type(SUNLinearSolver), pointer :: solver

  context = new_context()
  state => FN_VMake_Serial(n, y, context)
  matrix => FSUNDenseMatrix(n, n, context)
  solver => FSUNLinSol_Dense(state, matrix, context)

  call every_scheme_solves_a_dense_problem()
  call roots_come_in_order_with_their_directions()
  call bad_input_gets_a_flag_and_its_name()
  call pointers_and_counters_come_back()
  call a_staged_solver_is_a_linear_solver()

  call FDeCStepFree(mem)
  call expect(.not. c_associated(mem), "freeing clears the handle")
  call check(FSUNLinSolFree(solver))
  call FSUNMatDestroy(matrix)
  call FN_VDestroy(state)
  call check(FSUNContext_Free(context))

contains

  subroutine expect(holds, claim)
    logical, intent(in) :: holds
    character(*), intent(in) :: claim
    if (.not. holds) error stop "Failed: "//claim
  end subroutine

  subroutine start()
    call FDeCStepFree(mem)
    y = [1, 0]
    mem = FDeCStepCreate(c_null_funptr, c_funloc(spring), 0d0, state, context)
    call check(FDeCStepSetUserData(mem, c_loc(stiffness)))
    call check(FDeCStepSStolerances(mem, 1d-9, 1d-9))
    call check(FDeCStepSetLinearSolver(mem, solver, matrix))
  end subroutine

  subroutine expect_cosine(claim)
    character(*), intent(in) :: claim
    call expect(FDeCStepEvolve(mem, 1d0, state, t, ARK_NORMAL) == ARK_SUCCESS, claim)
    call expect(abs(y(1) - cos(2d0)) < 1d-7 .and. abs(t(1) - 1) < 1d-15, claim)
  end subroutine

  ! The names are padded with blanks, as Fortran's strings are.
  subroutine every_scheme_solves_a_dense_problem()
    character(8), parameter :: schemes(7) = [character(8) :: "radau", "sDeC", "sDeCu", "sDeCdu", "bDeC", "bDeCu", "bDeCdu"]
    integer(c_int) :: order(1)
    integer :: k
    do k = 1, size(schemes)
      call start()
      call check(FDeCStepSetSchemeName(mem, schemes(k)))
      call check(FDeCStepSetOrder(mem, 7))
      call check(FDeCStepSetMaxFactorMemory(mem, 1000000_c_size_t))
      call expect_cosine(schemes(k))
      call check(FDeCStepGetLastOrder(mem, order))
      call expect(order(1) == 7, "the order of "//schemes(k))
    end do
  end subroutine

  subroutine roots_come_in_order_with_their_directions()
    integer(c_int) :: found(2)
    call start()
    call check(FDeCStepRootInit(mem, 2, c_funloc(position_and_clock)))
    call expect(FDeCStepEvolve(mem, 2d0, state, t, ARK_NORMAL) == ARK_ROOT_RETURN, "a first root")
    call check(FDeCStepGetRootInfo(mem, found))
    call expect(abs(t(1) - atan(1d0)) < 1d-7 .and. all(found == [-1, 0]), "the position falls through zero")
    call expect(FDeCStepEvolve(mem, 2d0, state, t, ARK_NORMAL) == ARK_ROOT_RETURN, "a second root")
    call check(FDeCStepGetRootInfo(mem, found))
    call expect(abs(t(1) - 1) < 1d-12 .and. all(found == [0, 1]), "the clock rises through one")
  end subroutine

  subroutine bad_input_gets_a_flag_and_its_name()
    integer(c_int) :: flag
    call start()
    call check(FDeCStepSetErrHandlerFn(mem, c_funloc(keep_error), c_null_ptr))
    flag = FDeCStepSetSchemeName(mem, "euler")
    call expect(flag == ARK_ILL_INPUT .and. last_error == flag, "an unknown scheme is refused")
    call expect(FDeCStepGetReturnFlagName(int(flag, c_long)) == "ARK_ILL_INPUT", "the name of a flag")
  end subroutine

  subroutine pointers_and_counters_come_back()
    type(c_ptr) :: user_data
    integer(c_long) :: explicit(1), implicit(1), alone(1)
    call start()
    call expect_cosine("the default scheme")
    call check(FDeCStepGetUserData(mem, user_data))
    call expect(c_associated(user_data, c_loc(stiffness)), "the user data")
    call check(FDeCStepGetNumRhsEvals(mem, explicit, implicit))
    call check(FDeCStepGetNumRhsEvals(mem, 1, alone))
    call expect(explicit(1) == 0 .and. implicit(1) > 0 .and. alone(1) == implicit(1), "both forms of the count")
  end subroutine

  subroutine a_staged_solver_is_a_linear_solver()
    type(SUNLinearSolver), pointer :: staged
    call start()
    staged => FDeCStepStagedSolver(state, solver, context)
    call check(FDeCStepSetLinearSolver(mem, staged, matrix))
    call expect_cosine("the staged solver")
    call FDeCStepFree(mem)
    call check(FSUNLinSolFree(staged))
  end subroutine

end program
