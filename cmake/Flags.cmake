# Compiler flags for relmc's own targets. None of them reaches a project that uses relmc.
include(CheckCXXCompilerFlag)

function(relmc_set_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wshadow
                         $<$<BOOL:${RELMC_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 raises these falsely within its own headers (its bugs 105329 and 105593).
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-maybe-uninitialized)
  endif()
endfunction()

# `level` is a value for -march, or empty for the compiler's default.
function(relmc_set_speed target level)
  # Never -ffast-math: NaN and infinity carry meaning here.
  target_compile_options(${target} PRIVATE -fno-math-errno -ffp-contract=fast $<$<CONFIG:>:-O2>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # Its garbage collector finds little to free in these units. Putting it off until 1.5 GB saves an eighth of the time,
    # where there is memory enough for a compiler of that size on every core.
    cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
    cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
    math(EXPR megabytes_a_core "${megabytes} / ${cores}")
    if(megabytes_a_core GREATER 3500)
      target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1500000)
    endif()
  endif()
  if(level)
    target_compile_options(${target} PRIVATE -march=${level})
    check_cxx_compiler_flag(-mprefer-vector-width=512 RELMC_HAS_WIDE_VECTORS)
    if(RELMC_HAS_WIDE_VECTORS)
      target_compile_options(${target} PRIVATE -mprefer-vector-width=512)
    endif()
  endif()
endfunction()

# Most of the time to compile a file goes on its headers, so each folder is compiled as one unit.
function(relmc_group_by_folder target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(group "${folder}" NAME)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RELMC_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

if(RELMC_NATIVE)
  set(RELMC_LEVEL native)
endif()
