# Copy this folder to start a project of your own. Each program is built twice: NAME is correct,
# and NAME_wrong has MISTAKE set.
cmake_minimum_required(VERSION 3.25)
project(confree_examples CXX)
if(NOT TARGET confree::cli)
    find_package(confree REQUIRED COMPONENTS check)
endif()
find_package(GTest REQUIRED)
enable_testing()

function(example name source mistake)
    add_executable(${name} ${source}.cpp)
    target_compile_definitions(${name} PRIVATE MISTAKE=${mistake})
    target_compile_options(${name} PRIVATE -O1 ${ARGN})
    target_link_options(${name} PRIVATE ${ARGN})
    target_link_libraries(${name} PRIVATE confree::cli GTest::gtest)
endfunction()

function(expect_caught name property replayer)
    add_test(NAME example.${name} COMMAND bash ${PROJECT_SOURCE_DIR}/caught.sh
        ${property} $<TARGET_FILE:${replayer}> ${ARGN})
endfunction()

foreach(name account_test gca_test stack_test)
    example(${name} ${name} false)
    example(${name}_wrong ${name} true)
    add_test(NAME example.${name} COMMAND ${name})
endforeach()
expect_caught(wrong_relation commutativity account_test_wrong
    $<TARGET_FILE:account_test_wrong> --gtest_filter=relation*)
expect_caught(wrong_account linearizability account_test_wrong
    $<TARGET_FILE:account_test_wrong> --gtest_filter=*.linearizability)
expect_caught(wrong_gca convergence gca_test_wrong
    $<TARGET_FILE:gca_test_wrong> --gtest_filter=*.convergence)
expect_caught(wrong_stack linearizability stack_test_wrong
    $<TARGET_FILE:stack_test_wrong> --gtest_filter=*.linearizability)

if(confree_COMPILER)
    add_executable(mailbox mailbox.cpp)
    target_compile_features(mailbox PRIVATE cxx_std_20)
    confree_program_test(mailbox)
    set_tests_properties(mailbox PROPERTIES PASS_REGULAR_EXPRESSION "On letter: p1 wrote it at mailbox.cpp:10")

    example(ring_test ring_test false)
    confree_program_test(ring_test)
    example(ring_test_wrong ring_test true)
    confree_program_test(ring_test_wrong)
    set_tests_properties(ring_test_wrong PROPERTIES PASS_REGULAR_EXPRESSION "Violated data-race: [^\n]*ring_test.cpp:")
endif()

example(account_stress account_stress false -fsanitize=thread)
add_test(NAME example.account_stress COMMAND ${confree_TSAN_LAUNCHER} $<TARGET_FILE:account_stress>)

if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    example(account_fuzz account_fuzz false -fsanitize=fuzzer)
    example(account_fuzz_wrong account_fuzz true -fsanitize=fuzzer)
    add_test(NAME example.account_fuzz COMMAND account_fuzz -seed=1 -runs=5000)
    expect_caught(wrong_account_fuzzed [a-z]* account_test_wrong
        $<TARGET_FILE:account_fuzz_wrong> -seed=1 -runs=100000)
endif()
