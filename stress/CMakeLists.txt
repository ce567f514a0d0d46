find_package(GTest REQUIRED)

# confree::check stays uninstrumented: it judges the results after the threads have been joined.
add_library(confree_tsan INTERFACE)
target_compile_options(confree_tsan INTERFACE -fsanitize=thread -O1 -g1)
target_link_options(confree_tsan INTERFACE -fsanitize=thread)
target_link_libraries(confree_tsan INTERFACE confree::check)

file(GLOB sources CONFIGURE_DEPENDS *_stress.cpp)
add_executable(stress main.cpp ${sources})
target_link_libraries(stress PRIVATE confree_tsan GTest::gtest)
add_executable(stress_canary canary.cpp)
target_link_libraries(stress_canary PRIVATE confree_tsan)

set(launcher bash ${CMAKE_CURRENT_SOURCE_DIR}/with-tsan)
add_test(NAME stress.canary COMMAND ${launcher} $<TARGET_FILE:stress_canary>)
set_tests_properties(stress.canary PROPERTIES
    PASS_REGULAR_EXPRESSION "ThreadSanitizer: data race" LABELS stress)

# The tests of NAME_stress.cpp are the GoogleTest suite NAME.
foreach(source IN LISTS sources)
    string(REGEX REPLACE ".*/(.*)_stress.cpp" "\\1" name ${source})
    add_test(NAME stress.${name} COMMAND ${launcher} $<TARGET_FILE:stress> --gtest_filter=${name}.*)
    set_tests_properties(stress.${name} PROPERTIES
        FAIL_REGULAR_EXPRESSION "Running 0 tests" LABELS stress TIMEOUT 300)
endforeach()
