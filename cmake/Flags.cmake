# Compiler flags. Defines decstep_warnings, for every target of the project to link, and DECSTEP_SPEED_FLAGS.
include(CheckCXXCompilerFlag)

add_library(decstep_warnings INTERFACE)
target_compile_options(decstep_warnings INTERFACE
  "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wpedantic>"
  # A callback need not use all of its arguments, and Fortran has no way to say so.
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2018;-Wall;-Wextra;-Wno-unused-dummy-argument>"
  "$<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-Wall,-Wextra>")
if(DECSTEP_WARNINGS_AS_ERRORS)
  target_compile_options(decstep_warnings INTERFACE "$<IF:$<COMPILE_LANGUAGE:CUDA>,-Werror=all-warnings,-Werror>")
endif()

# None of these changes a result. They trim the cost of a call, which is most of a step on a small system.
set(DECSTEP_SPEED_FLAGS "")
foreach(flag IN ITEMS -fno-math-errno -fno-semantic-interposition -fno-plt)
  string(MAKE_C_IDENTIFIER "DECSTEP_HAVE${flag}" supported)
  check_cxx_compiler_flag(${flag} ${supported})
  if(${supported})
    list(APPEND DECSTEP_SPEED_FLAGS ${flag})
  endif()
endforeach()

if(DECSTEP_SANITIZE)
  add_compile_options(-fsanitize=${DECSTEP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${DECSTEP_SANITIZE})
endif()
