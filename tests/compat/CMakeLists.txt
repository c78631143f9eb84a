# Moves ARKStep programs to the DeCStep that the packaging tests install.

# Not built here: this gives clang-tidy the flags for the file.
add_executable(decstep_compat_program EXCLUDE_FROM_ALL program/main.c)
target_link_libraries(decstep_compat_program PRIVATE DeCStep::arkode_compat decstep_sundials decstep_warnings)

find_package(Python3 3.10 COMPONENTS Interpreter)
if(NOT Python3_FOUND OR NOT BUILD_SHARED_LIBS OR IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}"
   OR IS_ABSOLUTE "${CMAKE_INSTALL_INCLUDEDIR}" OR IS_ABSOLUTE "${CMAKE_INSTALL_DATADIR}")
  message(STATUS "DeCStep: no tests of the compatibility header, which need Python and a shared, relocatable build")
  return()
endif()

# The examples must be those of the SUNDIALS in use, so only its own prefix is searched.
get_target_property(sundials_includes SUNDIALS::arkode INTERFACE_INCLUDE_DIRECTORIES)
if(TARGET SUNDIALS::arkode_shared)
  get_target_property(sundials_includes SUNDIALS::arkode_shared INTERFACE_INCLUDE_DIRECTORIES)
endif()
list(TRANSFORM sundials_includes APPEND "/.." OUTPUT_VARIABLE sundials_prefixes)
find_path(DECSTEP_ARKODE_EXAMPLES C_serial/ark_analytic.c PATHS ${sundials_prefixes} NO_DEFAULT_PATH
          PATH_SUFFIXES share/doc/libsundials-dev/examples/arkode examples/arkode
          DOC "ARKODE's folder of examples")
get_target_property(sundials_libraries decstep_sundials INTERFACE_LINK_LIBRARIES)
decstep_link_flags(sundials_flags ${sundials_libraries})

set(here "${CMAKE_CURRENT_SOURCE_DIR}")
set(libdir "${PROJECT_BINARY_DIR}/tests/packaging/install/prefix/${CMAKE_INSTALL_LIBDIR}")
add_test(NAME compat_header COMMAND bash "${here}/header.sh" "${CMAKE_CURRENT_BINARY_DIR}/header"
                                    "${libdir}/cmake/DeCStep" "${CMAKE_COMMAND}")
add_test(NAME compat_functions
         COMMAND Python3::Interpreter -B "${here}/functions.py" "${PROJECT_SOURCE_DIR}/docs/functions.md")
add_test(NAME compat_examples COMMAND Python3::Interpreter -B "${here}/examples.py" "${DECSTEP_ARKODE_EXAMPLES}"
                                      examples "--libraries=${sundials_flags}")
set_tests_properties(compat_header compat_functions compat_examples PROPERTIES
  ENVIRONMENT "PKG_CONFIG_PATH=${libdir}/pkgconfig;CC=${CMAKE_C_COMPILER};CXX=${CMAKE_CXX_COMPILER}"
  FIXTURES_REQUIRED installed LABELS compat TIMEOUT 900)
set_tests_properties(compat_examples PROPERTIES SKIP_RETURN_CODE 77 PROCESSORS 2 COST 90)
