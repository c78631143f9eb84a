if(DECSTEP_HAVE_MPI)
  add_executable(allen_cahn_mpi allen_cahn_mpi.c)
  target_link_libraries(allen_cahn_mpi PRIVATE
    DeCStep::decstep SUNDIALS::nvecparallel SUNDIALS::sunlinsolspgmr MPI::MPI_C decstep_warnings)
endif()
