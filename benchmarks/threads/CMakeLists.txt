if(DECSTEP_HAVE_OPENMP AND DECSTEP_HAVE_KLU AND TARGET SUNDIALS::nvecopenmp)
  add_executable(thread_scaling thread_scaling.cpp ../environment.cpp)
  target_include_directories(thread_scaling PRIVATE ..)
  target_link_libraries(thread_scaling PRIVATE
    decstep_problems benchmark::benchmark OpenMP::OpenMP_CXX decstep_warnings)
endif()
