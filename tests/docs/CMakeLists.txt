find_package(Python3 3.9 COMPONENTS Interpreter)
if(NOT Python3_FOUND)
  message(STATUS "DeCStep: docs/api.md is not checked, as Python was not found")
  return()
endif()
add_test(NAME docs_api_reference
         COMMAND Python3::Interpreter "${PROJECT_SOURCE_DIR}/scripts/api_reference.py" --check)
set_tests_properties(docs_api_reference PROPERTIES LABELS docs)
