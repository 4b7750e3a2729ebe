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

# The files with loops in lanes, which name the types of those.
set(in_lanes "")
foreach(source IN LISTS unassigned)
  file(STRINGS ${PROJECT_SOURCE_DIR}/${source} lines REGEX "[^A-Za-z_](Pack|Real)[^A-Za-z_]" LIMIT_COUNT 1)
  if(NOT lines STREQUAL "")
    list(APPEND in_lanes ${source})
  endif()
endforeach()

# Most of the time to compile a file goes on its headers and on the templates that it shares with others, so the files
# are compiled in a few large units. This makes one more, of the files that are in none yet and either match one of the
# patterns ALL, or match one of IN_LANES and have loops in lanes.
function(relmc_unit name kind)
  cmake_parse_arguments(PARSE_ARGV 2 patterns "" "" "ALL;IN_LANES")
  list(JOIN patterns_ALL "|" all)
  list(JOIN patterns_IN_LANES "|" some)
  set(taken "")
  foreach(source IN LISTS unassigned)
    if((all AND source MATCHES "^(${all})") OR (some AND source MATCHES "^(${some})" AND source IN_LIST in_lanes))
      list(APPEND taken ${source})
    endif()
  endforeach()
  list(REMOVE_ITEM unassigned ${taken})
  set_source_files_properties(${taken} PROPERTIES UNITY_GROUP ${name})
  list(APPEND ${kind}_sources ${taken})
  return(PROPAGATE unassigned ${kind}_sources)
endfunction()

# Optimising takes two thirds of the build, and most of the code runs once in a fit. So each kind gets what it repays:
# `loops` are where a fit spends its time, `steps` take a share of some fits, and `setup` builds what runs. `reading`
# and `words` gain nothing from vector instructions, so all the levels share one build of them. The single files that
# are named here took a hundredth or more of the time of some example or benchmark.
foreach(kind loops steps setup reading words)
  set(${kind}_sources "")
endforeach()
relmc_unit(reading reading ALL io/tables/ io/draws/ io/files base/text/ base/tables/ base/numerics engine/priors/tails
           models/bugs/noncentral "report/(density_figures|intervals|fit_figures)")
relmc_unit(report words ALL report/ io/ base/setting)
relmc_unit(eigen steps ALL base/linear_algebra diagnostics/fft)
relmc_unit(systems steps ALL models/system/diagram/ base/sorting engine/graph/simplify models/common/residuals
           "models/life/(life_data|life_rows|nonparametric|simulation|condensed)" models/repair/order_in_time
           "analysis/(recorder|prior_influence)" "studies/(sensitivity|check_parts|plan_demonstration)"
           IN_LANES models/system/ plugin/)
relmc_unit(programs setup ALL models/bugs/ models/system/)
relmc_unit(life loops ALL models/sums/ IN_LANES models/life/ models/common/)
relmc_unit(models loops IN_LANES models/)
relmc_unit(engine loops ALL diagnostics/ samplers/proposals/ base/buffer base/parallel IN_LANES engine/ samplers/)
relmc_unit(setup setup ALL .)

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
  target_compile_options(${target} PRIVATE "$<$<CONFIG:Release>:${optimisation}>")
endfunction()

# The library keeps its own copies of Eigen and of inline functions to itself. A program built with other flags
# can then neither replace them nor be given them.
function(relmc_add_library target level)
  relmc_add_objects(${target}_loops "${level}" -O3 ${loops_sources})
  relmc_add_objects(${target}_setup "${level}" -O1 ${setup_sources})
  relmc_add_objects(${target}_steps "${level}" -O2 ${steps_sources})
  # The linker keeps the first copy of an inline function, so the fast objects must come first.
  add_library(${target} SHARED $<TARGET_OBJECTS:${target}_loops> $<TARGET_OBJECTS:${target}_steps>
              $<TARGET_OBJECTS:relmc_reading> $<TARGET_OBJECTS:${target}_setup> $<TARGET_OBJECTS:relmc_words>)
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

# Units are built in the order of their targets. The short ones come last, so that no core waits long at the end.
relmc_add_objects(relmc_reading "" -O2 ${reading_sources})
relmc_add_objects(relmc_words "" -Og ${words_sources} ${embedded_source})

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
