if(NOT DECSTEP_HAVE_KLU)
  return()
endif()

add_executable(sparse_jacobian main.c)
target_link_libraries(sparse_jacobian PRIVATE DeCStep::decstep SUNDIALS::sunlinsolklu decstep_warnings)
add_test(NAME example_sparse_jacobian COMMAND sparse_jacobian)
