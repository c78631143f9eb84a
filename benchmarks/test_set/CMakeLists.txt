if(NOT TARGET SUNDIALS::ida)
  return()
endif()

add_library(decstep_test_set STATIC solve.cpp)
target_link_libraries(decstep_test_set PUBLIC decstep_problems PRIVATE decstep_warnings)

add_executable(reliability reliability.cpp)
target_link_libraries(reliability PRIVATE decstep_test_set decstep_warnings)
