# The experiments behind scripts/reproduce. Only Cahn-Hilliard needs FFTW.
add_executable(paper_experiments
  convergence.cpp fixed_step.cpp main.cpp phase_fields.cpp stability.cpp van_der_pol.cpp)
target_link_libraries(paper_experiments PRIVATE decstep_problems decstep_warnings)

find_path(DECSTEP_FFTW_INCLUDE_DIR fftw3.h)
find_library(DECSTEP_FFTW_LIBRARY fftw3)
if(NOT DECSTEP_FFTW_INCLUDE_DIR OR NOT DECSTEP_FFTW_LIBRARY)
  message(STATUS "DeCStep: no Cahn-Hilliard experiment, as FFTW was not found")
  return()
endif()
target_sources(paper_experiments PRIVATE cahn_hilliard.cpp)
target_include_directories(paper_experiments SYSTEM PRIVATE "${DECSTEP_FFTW_INCLUDE_DIR}")
target_link_libraries(paper_experiments PRIVATE "${DECSTEP_FFTW_LIBRARY}")
target_compile_definitions(paper_experiments PRIVATE DECSTEP_HAVE_FFTW)

# The experiment fails unless every run finishes and keeps its mass.
if(BUILD_TESTING AND NOT DECSTEP_TEST_PREFIX)
  add_test(NAME paper_cahn_hilliard
           COMMAND paper_experiments --rows 12 --out "${CMAKE_CURRENT_BINARY_DIR}/results" cahn_hilliard)
  set_tests_properties(paper_cahn_hilliard PROPERTIES LABELS examples TIMEOUT 300)
endif()
