if(NOT EXISTS "${PROJECT_SOURCE_DIR}/src/api")
  return()
endif()

add_executable(allen_cahn allen_cahn/main.cpp allen_cahn/options.cpp allen_cahn/picture.cpp)
target_link_libraries(allen_cahn PRIVATE decstep_problems decstep_warnings)
