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
