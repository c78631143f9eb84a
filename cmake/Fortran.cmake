# Builds and installs fdecstep_mod, as DeCStep::fortran and decstep-fortran.pc. Its source comes from the C headers.
set(fortran_dir "${PROJECT_BINARY_DIR}/fortran")
set(generator "${PROJECT_SOURCE_DIR}/src/fortran/generate.cmake")
file(MAKE_DIRECTORY "${fortran_dir}/modules")
file(GLOB headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/include/decstep/*.h")
add_custom_command(OUTPUT "${fortran_dir}/fdecstep_mod.f90"
  COMMAND "${CMAKE_C_COMPILER}" -E -P "-I$<JOIN:$<TARGET_PROPERTY:decstep,INTERFACE_INCLUDE_DIRECTORIES>,;-I>"
          "${PROJECT_SOURCE_DIR}/include/decstep/decstep.h" -o decstep.i
  COMMAND "${CMAKE_COMMAND}" -DHEADER=decstep.i -DSUNDIALS_MAJOR=${SUNDIALS_VERSION_MAJOR}
          -DOUTPUT=fdecstep_mod.f90 -P "${generator}"
  DEPENDS ${headers} "${generator}" "${PROJECT_SOURCE_DIR}/src/fortran/fdecstep_mod.f90.in"
  WORKING_DIRECTORY "${fortran_dir}" COMMAND_EXPAND_LISTS VERBATIM)

include("${CMAKE_CURRENT_LIST_DIR}/SundialsModules.cmake")
decstep_mend_sundials_modules("${DECSTEP_SUNDIALS_MODULES}")
install(FILES "${CMAKE_CURRENT_LIST_DIR}/SundialsModules.cmake" DESTINATION "${package_dir}")

set(module_dir "${CMAKE_INSTALL_INCLUDEDIR}/decstep/fortran")
set(fortran_libraries SUNDIALS::farkode_mod)
if(TARGET SUNDIALS::fcore_mod)
  list(APPEND fortran_libraries SUNDIALS::fcore_mod)
endif()

add_library(decstep_fortran "${fortran_dir}/fdecstep_mod.f90")
add_library(DeCStep::fortran ALIAS decstep_fortran)
target_include_directories(decstep_fortran PUBLIC
  "$<BUILD_INTERFACE:${fortran_dir}/modules>" "$<INSTALL_INTERFACE:${module_dir}>")
target_link_libraries(decstep_fortran PUBLIC decstep ${fortran_libraries} PRIVATE $<BUILD_INTERFACE:decstep_warnings>)
set_target_properties(decstep_fortran PROPERTIES
  EXPORT_NAME fortran
  Fortran_MODULE_DIRECTORY "${fortran_dir}/modules"
  POSITION_INDEPENDENT_CODE ON
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>"
  INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS decstep_fortran EXPORT DeCStepTargets)
install(FILES "${fortran_dir}/modules/fdecstep_mod.mod" DESTINATION "${module_dir}")
decstep_link_flags(fortran_link_flags ${fortran_libraries})
decstep_write_pkg_config(decstep-fortran)

# All of SUNDIALS' serial Fortran modules, for the tests and examples.
add_library(decstep_fortran_sundials INTERFACE)
foreach(component IN ITEMS nvecserial sunmatrixdense sunmatrixband sunmatrixsparse sunlinsoldense sunlinsolband
                           sunlinsolklu sunlinsolspgmr sunnonlinsolnewton)
  if(TARGET SUNDIALS::f${component}_mod)
    target_link_libraries(decstep_fortran_sundials INTERFACE SUNDIALS::f${component}_mod)
  endif()
endforeach()
