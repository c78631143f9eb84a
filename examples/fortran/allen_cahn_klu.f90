! Usage: fortran_allen_cahn_klu [FILE]
! Allen-Cahn on a line with a sparse Jacobian and KLU. FILE receives the final state, one number to a line.
!   u(i)' = u(i) + [100 (u(i-1) - 2 u(i) + u(i+1)) - u(i)**3],  with the bracket implicit and zeros beyond the ends.
module allen_cahn_problem
  use, intrinsic :: iso_c_binding
  use example_support
  use fdecstep_mod
  use fsunmatrix_sparse_mod
  implicit none

  integer(FDECSTEP_INDEX_KIND), parameter :: n = 4099
  real(c_double), parameter :: diffusion = 100

contains

  integer(c_int) function growth(t, state, slope, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, slope
    type(c_ptr), value :: user_data

    call FN_VScale(1d0, state, slope)
    growth = 0
  end function

  integer(c_int) function damping(t, state, slope, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, slope
    type(c_ptr), value :: user_data
    real(c_double), pointer :: u(:), f(:)

    u => entries(state)
    f => entries(slope)
    f = diffusion*(eoshift(u, -1) - 2*u + eoshift(u, 1)) - u**3
    damping = 0
  end function

  ! Compressed rows, with indices that count from 0 as in C.
  integer(c_int) function jacobian(t, state, slope, matrix, user_data, work1, work2, work3) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: state, slope, work1, work2, work3
    type(SUNMatrix) :: matrix
    type(c_ptr), value :: user_data
    real(c_double), pointer :: u(:), values(:)
    integer(kind(n)), pointer :: starts(:), columns(:)
    integer(kind(n)) :: i, j, stored

    u => entries(state)
    values => FSUNSparseMatrix_Data(matrix)
    starts => FSUNSparseMatrix_IndexPointers(matrix)
    columns => FSUNSparseMatrix_IndexValues(matrix)
    ! As with vectors, SUNDIALS 6 does not give these arrays their lengths.
    call c_f_pointer(c_loc(values(1)), values, [3*n])
    call c_f_pointer(c_loc(starts(1)), starts, [n + 1])
    call c_f_pointer(c_loc(columns(1)), columns, [3*n])

    stored = 0
    starts(1) = 0
    do i = 1, n
      do j = i - 1, i + 1
        if (j < 1 .or. j > n) cycle
        stored = stored + 1
        columns(stored) = j - 1
        values(stored) = merge(-2*diffusion - 3*u(i)**2, diffusion, i == j)
      end do
      starts(i + 1) = stored
    end do
    jacobian = 0
  end function

end module

program allen_cahn_klu
  use, intrinsic :: iso_c_binding
  use allen_cahn_problem
  use fsunlinsol_klu_mod
  implicit none

  real(c_double), pointer :: u(:)
  real(c_double) :: t(1)
  integer(c_long) :: steps(1), setups(1)
  integer :: i, output
  character(4096) :: path
  type(c_ptr) :: context, mem
  type(N_Vector), pointer :: state
  type(SUNMatrix), pointer :: matrix
  type(SUNLinearSolver), pointer :: solver

  context = new_context()
  state => FN_VNew_Serial(n, context)
  u => entries(state)
  u = [(0.5d0*sin(0.3d0*i) + 0.3d0*cos(0.07d0*i), i=0, size(u) - 1)]
  matrix => FSUNSparseMatrix(n, n, 3*n, CSR_MAT, context)
  solver => FSUNLinSol_KLU(state, matrix, context)

  mem = FDeCStepCreate(c_funloc(growth), c_funloc(damping), 0d0, state, context)
  call check(FDeCStepSStolerances(mem, 1d-8, 1d-8))
  call check(FDeCStepSetLinearSolver(mem, solver, matrix))
  call check(FDeCStepSetJacFn(mem, c_funloc(jacobian)))
  call check(FDeCStepEvolve(mem, 1d0, state, t, ARK_NORMAL))

  call check(FDeCStepGetNumSteps(mem, steps))
  call check(FDeCStepGetNumLinSolvSetups(mem, setups))
  print '(i0, " steps, ", i0, " factorisations, largest value ", f10.8)', steps, setups, maxval(u)
  if (.not. all(abs(u) < 1)) error stop "The solution has left the interval between the two phases."
  if (command_argument_count() > 0) then
    call get_command_argument(1, path)
    open (newunit=output, file=path, action="write", status="replace")
    write (output, '(es25.17e3)') u
    close (output)
  end if

  call FDeCStepFree(mem)
  call check(FSUNLinSolFree(solver))
  call FSUNMatDestroy(matrix)
  call FN_VDestroy(state)
  call check(FSUNContext_Free(context))
end program
