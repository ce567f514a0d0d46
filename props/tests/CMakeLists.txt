find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# One test program per folder. Their subfolders mirror those of the code.
foreach(folder lib check paper cli fuzz)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE confree_mutants rapidcheck GTest::gtest_main
        nlohmann_json::nlohmann_json)
    target_compile_options(test_${folder} PRIVATE -O1)
    confree_unity_build(test_${folder})
    if(CONFREE_BATCHES AND folder STREQUAL lib)
        target_precompile_headers(test_lib PRIVATE <algorithm> <chrono> <filesystem> <fstream> <functional>
            <map> <ranges> <thread> <gtest/gtest.h>)
    elseif(CONFREE_BATCHES)
        target_precompile_headers(test_${folder} REUSE_FROM test_lib)
    endif()
    target_compile_definitions(test_${folder} PRIVATE CONFREE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST NO_PRETTY_TYPES NO_PRETTY_VALUES
        PROPERTIES TIMEOUT 300 LABELS ${folder})
endforeach()

# A user's test program. With AddressSanitizer, it still links the library that was built without.
add_library(subject_main OBJECT subjects/test_program.cpp)
target_link_libraries(subject_main PUBLIC confree::cli GTest::gtest)
target_compile_options(subject_main PRIVATE -O0)
foreach(name subject subject_asan subject_tsan)
    add_executable(${name} subjects/subjects.cpp)
    target_link_libraries(${name} PRIVATE subject_main)
    target_compile_options(${name} PRIVATE -O0)
endforeach()
target_compile_options(subject_asan PRIVATE -fsanitize=address)
target_link_options(subject_asan PRIVATE -fsanitize=address -no-pie)
target_compile_options(subject_tsan PRIVATE -fsanitize=thread)
target_link_options(subject_tsan PRIVATE -fsanitize=thread)

foreach(name test_cli test_fuzz)
    add_dependencies(${name} confree_command subject subject_asan subject_tsan test_paper fuzzers)
    target_compile_definitions(${name} PRIVATE CONFREE_BIN="$<TARGET_FILE_DIR:confree_command>")
endforeach()

# Ordinary programs, and their tests.
if(confree_COMPILER)
    file(GLOB sources CONFIGURE_DEPENDS subjects/ordinary/*.cpp)
    add_executable(ordinary ${sources})
    target_link_libraries(ordinary PRIVATE confree::confree)
    target_compile_options(ordinary PRIVATE -O1)
    confree_unity_build(ordinary)
    confree_program_test(ordinary --runs 200 -- message)
    # Some of the scenarios as they are, so that the real C library can vouch for what they assert.
    list(FILTER sources INCLUDE REGEX "/(main|posix|c_library)\\.cpp$")
    add_executable(native ${sources})
    target_compile_features(native PRIVATE cxx_std_20)
    target_compile_options(native PRIVATE -O0 -UNDEBUG)
    confree_unity_build(native)
    add_executable(accesses subjects/accesses.cpp)
    confree_program_test(accesses --runs 100)
    add_executable(standard_objects subjects/standard_objects.cpp)
    target_link_libraries(standard_objects PRIVATE confree::cli)
    target_compile_options(standard_objects PRIVATE -O1)
    confree_program_test(standard_objects
        explore ${CMAKE_CURRENT_SOURCE_DIR}/subjects/adds.case --runs 200)

    file(GLOB sources CONFIGURE_DEPENDS programs/*.cpp)
    add_executable(test_programs ${sources})
    add_dependencies(test_programs ordinary native standard_objects)
    target_link_libraries(test_programs PRIVATE confree::check GTest::gtest_main nlohmann_json::nlohmann_json)
    target_compile_options(test_programs PRIVATE -O0)
    confree_unity_build(test_programs)
    target_compile_definitions(test_programs PRIVATE CONFREE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
        CONFREE_BIN="$<TARGET_FILE_DIR:confree_command>")
    gtest_discover_tests(test_programs DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300 LABELS programs)
endif()
