! All that differs between SUNDIALS 6 and 7 for the Fortran examples, and their check of a flag.
module example_support
  use, intrinsic :: iso_c_binding
#if SUNDIALS_MAJOR >= 7
  use fsundials_core_mod
#else
  use fsundials_types_mod
  use fsundials_context_mod
  use fsundials_futils_mod
  use fsundials_nvector_mod
  use fsundials_matrix_mod
  use fsundials_linearsolver_mod
#endif
  use farkode_mod
  use fnvector_serial_mod
  implicit none
  ! gfortran confuses these with the intrinsic ones when a module passes them on.
  private :: c_loc, c_funloc, c_f_pointer, c_associated

contains

  function new_context() result(context)
    type(c_ptr) :: context
#if SUNDIALS_MAJOR >= 7
    call check(FSUNContext_Create(SUN_COMM_NULL, context))
#else
    call check(FSUNContext_Create(c_null_ptr, context))
#endif
  end function

  ! The library has already printed the cause.
  subroutine check(flag)
    integer(c_int), intent(in) :: flag
    if (flag < 0) error stop "A call to DeCStep or SUNDIALS failed."
  end subroutine

  ! Before SUNDIALS 7, FN_VGetArrayPointer gives an array of one entry whatever the length.
  function entries(vector)
    type(N_Vector), intent(inout) :: vector
    real(c_double), pointer :: entries(:), first(:)
    first => FN_VGetArrayPointer(vector)
    call c_f_pointer(c_loc(first(1)), entries, [FN_VGetLength(vector)])
  end function

end module
