find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# One test program per folder.
file(GLOB folders LIST_DIRECTORIES true CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(FILTER folders EXCLUDE REGEX "\\.")
foreach(folder IN LISTS folders)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE confree_mutants rapidcheck GTest::gtest_main)
    target_compile_options(test_${folder} PRIVATE -O1)
    target_compile_definitions(test_${folder} PRIVATE CONFREE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST NO_PRETTY_TYPES NO_PRETTY_VALUES
        PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" TIMEOUT 300 LABELS ${folder})
endforeach()

add_dependencies(test_command confree_command)
target_link_libraries(test_command PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(test_command PRIVATE CONFREE_COMMAND="$<TARGET_FILE:confree_command>")
