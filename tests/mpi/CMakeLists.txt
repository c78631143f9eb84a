if(NOT DECSTEP_HAVE_MPI)
  return()
endif()

if(TARGET SUNDIALS::nvecmpiplusx)
  add_executable(decstep_mpi_tests mpi_test.cpp)
  # The MPI ManyVector comes first, as it shares some names with the plain one.
  target_link_libraries(decstep_mpi_tests PRIVATE SUNDIALS::nvecmpimanyvector SUNDIALS::nvecmpiplusx
    SUNDIALS::nvecparallel decstep_test_vectors MPI::MPI_C GTest::gtest decstep_warnings)
  target_compile_options(decstep_mpi_tests PRIVATE $<$<CONFIG:Release>:-O1>)
  decstep_add_mpi_test(mpi_vectors 2 decstep_mpi_tests)
endif()

if(DECSTEP_BUILD_EXAMPLES)
  foreach(ranks IN ITEMS 1 2 4)
    decstep_add_mpi_test(mpi_bbd_${ranks} ${ranks} allen_cahn_mpi mpi_bbd_${ranks}.txt)
    decstep_expect_common_answer(mpi_bbd_${ranks})
  endforeach()
endif()
