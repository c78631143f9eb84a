# Finds Fortran, MPI and CUDA, none of which the core library uses. Sets DECSTEP_HAVE_FORTRAN, DECSTEP_HAVE_MPI and
# DECSTEP_HAVE_CUDA, and defines decstep_add_mpi_test.
include(CheckLanguage)

set(DECSTEP_HAVE_FORTRAN OFF)
if(DECSTEP_ENABLE_FORTRAN AND TARGET SUNDIALS::farkode_mod AND NOT DECSTEP_SANITIZE)
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
    set(hints "")
    foreach(target IN ITEMS SUNDIALS::farkode_mod_shared SUNDIALS::farkode_mod_static)
      if(TARGET ${target})
        get_property(directories TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
        list(APPEND hints ${directories})
      endif()
    endforeach()
    find_path(DECSTEP_SUNDIALS_MODULES farkode_mod.mod HINTS ${hints} PATH_SUFFIXES sundials/fortran
              NO_DEFAULT_PATH NO_CACHE)
  endif()
  if(DECSTEP_SUNDIALS_MODULES)
    # Only the compiler that wrote a module file can read it.
    include(CheckSourceCompiles)
    set(CMAKE_REQUIRED_INCLUDES "${DECSTEP_SUNDIALS_MODULES}")
    check_source_compiles(Fortran "      use farkode_mod\n      end" DECSTEP_READS_SUNDIALS_MODULES)
    unset(CMAKE_REQUIRED_INCLUDES)
    if(DECSTEP_READS_SUNDIALS_MODULES)
      set(DECSTEP_HAVE_FORTRAN ON)
    endif()
  endif()
endif()

set(DECSTEP_HAVE_MPI OFF)
if(DECSTEP_ENABLE_MPI AND TARGET SUNDIALS::nvecparallel AND NOT DECSTEP_SANITIZE)
  find_package(MPI QUIET COMPONENTS C)
  if(MPI_C_FOUND AND MPIEXEC_EXECUTABLE)
    set(DECSTEP_HAVE_MPI ON)
  endif()
endif()

set(DECSTEP_HAVE_CUDA OFF)
if(DECSTEP_ENABLE_CUDA AND TARGET SUNDIALS::nveccuda AND NOT DECSTEP_SANITIZE)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    enable_language(CUDA)
    set(DECSTEP_HAVE_CUDA ON)
  endif()
endif()

message(STATUS "DeCStep: Fortran ${DECSTEP_HAVE_FORTRAN}, MPI ${DECSTEP_HAVE_MPI}, CUDA ${DECSTEP_HAVE_CUDA}")

# Runs a target, with the arguments that follow, on `ranks` processes of this machine. Open MPI is held to shared
# memory and loopback, may run as root as in a container, and gives up a core when there are fewer than ranks.
function(decstep_add_mpi_test name ranks target)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${MPIEXEC_PREFLAGS}
                                $<TARGET_FILE:${target}> ${MPIEXEC_POSTFLAGS} ${ARGN})
  set(environment
      OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_mpi_yield_when_idle=1
      OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_hwloc_base_binding_policy=none
      OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
      OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" PROCESSORS ${ranks} LABELS mpi TIMEOUT 300)
endfunction()
