file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(confree_cli STATIC ${sources})
add_library(confree::cli ALIAS confree_cli)
set_target_properties(confree_cli PROPERTIES EXPORT_NAME cli)
confree_batch(confree_cli)
confree_headers(cli cli)
target_link_libraries(confree_cli PUBLIC confree::check
    PRIVATE fmt::fmt $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_compile_definitions(confree_cli PRIVATE CONFREE_VERSION="${PROJECT_VERSION}")
# Nothing here is hot, and its headers are slow to optimise.
target_compile_options(confree_cli PRIVATE -O0)

if(CONFREE_SUITE)
    add_executable(confree_command main.cpp)
    set_target_properties(confree_command PROPERTIES OUTPUT_NAME confree EXPORT_NAME command)
    target_link_libraries(confree_command PRIVATE confree::cli confree_mutants)
    # Of a standard template the linker keeps the first copy, which must not be an unoptimised one.
    target_sources(confree_command PRIVATE $<TARGET_OBJECTS:confree_history_readers>
        $<TARGET_OBJECTS:confree_history_checks> $<TARGET_OBJECTS:confree_steering>)
endif()
