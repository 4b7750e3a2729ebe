# A user's project, which scripts/check-package builds outside the checkout.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

if(RELMC_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(relmc GIT_REPOSITORY ${RELMC_GIT_URL} GIT_TAG ${RELMC_GIT_TAG})
  FetchContent_MakeAvailable(relmc)
  if(TARGET relmc_tests OR TARGET relmc_cli OR CLI11_DIR OR doctest_DIR OR CMAKE_CXX_FLAGS OR CMAKE_BUILD_TYPE)
    message(FATAL_ERROR "relmc forced its tests, its command line or its flags on this project.")
  endif()
else()
  # A project that was written for any release finds this one.
  find_package(relmc 0.1 REQUIRED)
  find_package(relmc 0.2 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE relmc::relmc)
