# The shared library. On x86-64 it is built once more for AVX2 and for AVX-512, into glibc-hwcaps folders,
# from which the loader picks the best that the CPU can run.
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(tomlplusplus REQUIRED)
find_library(RELMC_ZIP_LIBRARY zip REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/Embed.cmake)

set(unassigned "")
foreach(folder IN LISTS RELMC_FOLDERS)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(APPEND unassigned ${found})
endforeach()
list(FILTER unassigned EXCLUDE REGEX "^cli/")

# Most of the time to compile a file goes on its headers and on the templates that it shares with others, so the files
# are compiled in a few units of similar size. This puts those that match, and are in no unit yet, in one more.
macro(relmc_unit name kind pattern)
  set(taken ${unassigned})
  list(FILTER taken INCLUDE REGEX "${pattern}")
  list(FILTER unassigned EXCLUDE REGEX "${pattern}")
  set_source_files_properties(${taken} PROPERTIES UNITY_GROUP ${name})
  list(APPEND ${kind}_sources ${taken})
endmacro()

# The kinds: `loops` run in lanes. `setup` builds what runs, or calls it. `reading` and `words` gain nothing from vector
# instructions, so all the levels share one build of them.
foreach(kind loops setup reading words)
  set(${kind}_sources "")
endforeach()
relmc_unit(report words "^report/")
relmc_unit(reading reading "^(io|base/text|base/tables)/|^(base/setting|base/numerics|engine/priors/tails)[.]cpp$")
set(eigen_users "")
foreach(source IN LISTS unassigned)
  file(STRINGS ${PROJECT_SOURCE_DIR}/${source} uses REGEX "^#include <.*(Eigen/|base/eigen)")
  if(uses)
    list(APPEND eigen_users ${source})
  endif()
endforeach()
list(JOIN eigen_users "|" eigen_users)
relmc_unit(eigen loops "^(${eigen_users})$")
relmc_unit(life loops "^models/(life|common|sums)/")
relmc_unit(programs setup "^models/(bugs|system)/")
relmc_unit(models loops "^models/")
relmc_unit(analysis setup "^(analysis|studies|plugin)/")
relmc_unit(engine loops ".")

# Only this file is compiled with OpenMP, so that Eigen starts no threads of its own.
set_source_files_properties(base/parallel.cpp PROPERTIES COMPILE_FLAGS "${OpenMP_CXX_FLAGS}")
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS RELMC_VERSION="${PROJECT_VERSION}")

function(relmc_configure_sources target level)
  target_include_directories(${target} PRIVATE ${RELMC_INCLUDE_DIR})
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  target_link_libraries(${target} PRIVATE Eigen3::Eigen Boost::headers Threads::Threads fmt::fmt
                        nlohmann_json::nlohmann_json pugixml tomlplusplus::tomlplusplus ${RELMC_ZIP_LIBRARY} ${CMAKE_DL_LIBS})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON)
  relmc_set_warnings(${target})
  relmc_set_speed(${target} "${level}")
endfunction()

function(relmc_add_objects target level optimisation)
  add_library(${target} OBJECT ${ARGN})
  relmc_configure_sources(${target} "${level}")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RELMC_UNITY} UNITY_BUILD_MODE GROUP)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${optimisation}>)
endfunction()

relmc_add_objects(relmc_reading "" -O2 ${reading_sources})
relmc_add_objects(relmc_words "" -O1 ${words_sources} ${embedded_source})

# The library keeps its own copies of Eigen and of inline functions to itself. A program built with other flags
# can then neither replace them nor be given them.
function(relmc_add_library target level)
  relmc_add_objects(${target}_loops "${level}" -O3 ${loops_sources})
  relmc_add_objects(${target}_setup "${level}" -O2 ${setup_sources})
  # The linker keeps the first copy of an inline function, so the fast objects must come first.
  add_library(${target} SHARED $<TARGET_OBJECTS:${target}_loops> $<TARGET_OBJECTS:${target}_setup>
              $<TARGET_OBJECTS:relmc_reading> $<TARGET_OBJECTS:relmc_words>)
  relmc_configure_sources(${target} "${level}")
  target_link_libraries(${target} PRIVATE OpenMP::OpenMP_CXX)
  target_link_options(${target} PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map
                      LINKER:-Bsymbolic-functions LINKER:--as-needed
                      LINKER:-z,nodelete)  # its threads outlive any dlclose
  set_target_properties(${target} PROPERTIES OUTPUT_NAME relmc VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endfunction()

# The headers alone, which is all that a plugin needs.
add_library(relmc_headers INTERFACE)
add_library(relmc::headers ALIAS relmc_headers)
set_target_properties(relmc_headers PROPERTIES EXPORT_NAME headers)
target_compile_features(relmc_headers INTERFACE cxx_std_20)
target_include_directories(relmc_headers INTERFACE $<BUILD_INTERFACE:${RELMC_INCLUDE_DIR}>
                           $<BUILD_INTERFACE:${RELMC_FORWARDING_DIR}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

relmc_add_library(relmc "${RELMC_LEVEL}")
add_library(relmc::relmc ALIAS relmc)
target_link_libraries(relmc PUBLIC relmc_headers Eigen3::Eigen)

if(NOT RELMC_NATIVE AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(RELMC_EXTRA_LEVELS "x86-64-v3;x86-64-v4" CACHE STRING "The further x86-64 levels to build the library for")
else()
  set(RELMC_EXTRA_LEVELS "")
endif()
foreach(level IN LISTS RELMC_EXTRA_LEVELS)
  relmc_add_library(relmc_${level} ${level})
  set_target_properties(relmc_${level} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/glibc-hwcaps/${level})
  add_dependencies(relmc relmc_${level})
endforeach()
