relmc_add_plugin(example_plugin ${PROJECT_SOURCE_DIR}/examples/plugin/model.cpp)
relmc_set_warnings(example_plugin)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(relmc_bench ${sources})
target_link_libraries(relmc_bench PRIVATE relmc::relmc nlohmann_json::nlohmann_json fmt::fmt)
target_include_directories(relmc_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(relmc_bench PRIVATE RELMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           RELMC_EXAMPLE_PLUGIN="$<TARGET_FILE:example_plugin>")
add_dependencies(relmc_bench example_plugin)
relmc_set_warnings(relmc_bench)
relmc_set_speed(relmc_bench "${RELMC_LEVEL}")
relmc_group_by_folder(relmc_bench)

add_executable(relmc_timed_fit peers/timed_fit.cpp)
target_link_libraries(relmc_timed_fit PRIVATE relmc::relmc)
add_dependencies(relmc_timed_fit relmc_cli)
relmc_set_warnings(relmc_timed_fit)
