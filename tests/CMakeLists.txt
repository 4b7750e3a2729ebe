find_package(doctest REQUIRED)

# Plugins to load: a sound one in plain C, and one for each way of going wrong.
relmc_add_plugin(c_plugin plugin/libraries/plain.c)
relmc_set_warnings(c_plugin)
target_link_libraries(c_plugin PRIVATE m)
relmc_add_plugin(unruly_plugin plugin/libraries/unruly.cpp)
relmc_set_warnings(unruly_plugin)
foreach(fault WRONG_VERSION NO_ENTRY NAME_CLASH SHORT_MODEL)
  relmc_add_plugin(${fault} plugin/libraries/plain.c)
  target_link_libraries(${fault} PRIVATE m)
  target_compile_definitions(${fault} PRIVATE ${fault})
endforeach()

# The same plugin in C, built from the interface as 0.1.0 released it.
relmc_add_plugin(released_plugin plugin/libraries/plain.c)
target_include_directories(released_plugin BEFORE PRIVATE compatibility/plugin-1)
target_link_libraries(released_plugin PRIVATE m)

# A plugin of interface 2, built from the header as 0.2.0 released it.
relmc_add_plugin(released_plugin_2 compatibility/plugin-2/counts.c)
target_include_directories(released_plugin_2 BEFORE PRIVATE compatibility/plugin-2)
target_link_libraries(released_plugin_2 PRIVATE m)

# Each folder that holds files named *_test.cpp is one test of ctest's.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
list(APPEND sources support/main.cpp support/support.cpp fuzz/readers.cpp)
foreach(folder IN LISTS folders)
  add_test(NAME ${folder} COMMAND relmc_tests --source-file=*tests/${folder}/*)
  set_tests_properties(${folder} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ")
endforeach()

include(${PROJECT_SOURCE_DIR}/cmake/DocumentedCode.cmake)
add_test(NAME documented_code COMMAND relmc_tests --source-file=*documented_code*)
set_tests_properties(documented_code PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ")

add_executable(relmc_tests ${sources} ${documented_code})
target_link_libraries(relmc_tests PRIVATE relmc::relmc doctest::doctest Boost::headers fmt::fmt nlohmann_json::nlohmann_json
                      ${RELMC_ZIP_LIBRARY})
target_include_directories(relmc_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(relmc_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_CONFIG_USE_STD_HEADERS)
set_property(SOURCE support/support.cpp fuzz/readers.cpp compatibility/first_release_test.cpp PROPERTY COMPILE_DEFINITIONS
             RELMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}" RELMC_BUILD_DIR="${PROJECT_BINARY_DIR}")
set_source_files_properties(base/parallel_test.cpp PROPERTIES COMPILE_FLAGS "${OpenMP_CXX_FLAGS}")
target_link_libraries(relmc_tests PRIVATE ${OpenMP_CXX_LIBRARIES})
relmc_set_warnings(relmc_tests)
relmc_set_speed(relmc_tests "${RELMC_LEVEL}")
relmc_group_by_folder(relmc_tests)
set_source_files_properties(models/gaussian_test.cpp PROPERTIES COMPILE_OPTIONS -Wno-uninitialized)  # as in Flags.cmake
target_compile_options(relmc_tests PRIVATE $<$<CONFIG:Release>:-O1>)
add_dependencies(relmc_tests relmc_cli example_plugin c_plugin unruly_plugin WRONG_VERSION NO_ENTRY NAME_CLASH SHORT_MODEL
                 released_plugin released_plugin_2)

# A model that lacks something must stop the compiler with a sentence that says what.
foreach(case "NO_PARAMETERS;parameters.. const" "NO_LIKELIHOOD;Real log_likelihood" "NOT_GENERIC;must be a template" "NOT_CONST;must be const")
  list(GET case 0 name)
  list(GET case 1 expected)
  add_test(NAME lacking_${name} COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -D${name} -I${RELMC_INCLUDE_DIR}
           ${CMAKE_CURRENT_SOURCE_DIR}/plugin/libraries/lacking.cpp)
  set_tests_properties(lacking_${name} PROPERTIES PASS_REGULAR_EXPRESSION "static.assert[^\n]*failed[^\n]*${expected}")
endforeach()

if(CMAKE_BUILD_TYPE STREQUAL "Sanitized")
  # Coverage guides the fuzzer, but slows all that it is compiled into, so only the readers get it.
  foreach(kind reading words setup)
    target_compile_options(relmc_${kind} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  add_executable(relmc_fuzz EXCLUDE_FROM_ALL fuzz/target.cpp fuzz/readers.cpp)
  target_link_libraries(relmc_fuzz PRIVATE relmc::relmc fmt::fmt)
  target_compile_definitions(relmc_fuzz PRIVATE RELMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_options(relmc_fuzz PRIVATE -fsanitize=fuzzer)
endif()
