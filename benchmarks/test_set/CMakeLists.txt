if(NOT TARGET SUNDIALS::ida)
  return()
endif()

add_library(decstep_test_set STATIC solve.cpp)
target_link_libraries(decstep_test_set PUBLIC decstep_problems PRIVATE decstep_warnings)

foreach(program IN ITEMS dae_speed reliability)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE decstep_test_set decstep_warnings)
endforeach()
