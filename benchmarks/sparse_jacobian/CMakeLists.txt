if(NOT DECSTEP_HAVE_KLU)
  return()
endif()

add_executable(sparse_jacobian_cost main.cpp)
target_link_libraries(sparse_jacobian_cost PRIVATE decstep_problems decstep_warnings)
