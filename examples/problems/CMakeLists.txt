# The problems and the runner that the examples, the benchmarks and the tests share.
add_library(decstep_problems STATIC
  allen_cahn.cpp banded.cpp brusselator_2d.cpp catalogue.cpp chemistry.cpp cvode.cpp matrices.cpp oscillators.cpp
  periodic_1d.cpp plume.cpp runner.cpp stepper.cpp workspace.cpp)
target_include_directories(decstep_problems PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/..")
target_link_libraries(decstep_problems PUBLIC DeCStep::decstep decstep_sundials PRIVATE decstep_warnings)
