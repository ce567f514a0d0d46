# Each source file here is a fuzz target, with its seeds in the corpus folder of the same name.
if(CONFREE_FUZZING_ENGINE)
    set(engine ${CONFREE_FUZZING_ENGINE})
else()
    add_library(confree_replay_inputs STATIC driver/replay_inputs.cpp)
    target_link_libraries(confree_replay_inputs PRIVATE confree::check)
    set(engine confree_replay_inputs)
endif()

add_custom_target(fuzzers)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(fuzz_${name} ${source})
    add_dependencies(fuzzers fuzz_${name})
    target_link_libraries(fuzz_${name} PRIVATE confree_mutants ${engine})
    confree_steer(fuzz_${name})
    # Of a template that the mutants also use, the linker keeps the first copy: the one with UBSan.
    if(NOT name STREQUAL history)
        target_sources(fuzz_${name} PRIVATE $<TARGET_OBJECTS:confree_steering>)
    endif()

    set(corpus ${PROJECT_SOURCE_DIR}/corpus/${name})
    if(NOT CONFREE_FUZZING_ENGINE)
        add_test(NAME corpus.${name} COMMAND fuzz_${name} ${corpus})
        continue()
    endif()
    add_test(NAME sanitized.${name} COMMAND fuzz_${name} -runs=0 ${corpus})
    # With no folder, libFuzzer starts from nothing and keeps its corpus in memory.
    set(runs 4000)  # Their scouts make four times as many.
    if(name MATCHES "^(history|parser)$")
        set(runs 10000)
    endif()
    add_test(NAME fuzz.${name} COMMAND fuzz_${name} -seed=1 -runs=${runs})
    set_tests_properties(sanitized.${name} fuzz.${name} PROPERTIES LABELS fuzz TIMEOUT 300)
endforeach()

# A user's fuzz target, for the tests in props/tests/fuzz.
set(subjects ${PROJECT_SOURCE_DIR}/props/tests/subjects)
add_executable(subject_fuzz EXCLUDE_FROM_ALL ${subjects}/fuzz_target.cpp ${subjects}/subjects.cpp)
target_link_libraries(subject_fuzz PRIVATE confree::check ${engine})
target_compile_options(subject_fuzz PRIVATE -O1 ${CONFREE_FEEDBACK_FLAGS})

# The other targets must not be steered by the reader of their inputs, so the two that fuzz a reader
# have instrumented copies of its files.
if(CONFREE_FEEDBACK_FLAGS OR CONFREE_ENGINE_FLAGS)
    set(check ${PROJECT_SOURCE_DIR}/props/check)
    file(GLOB text_reader CONFIGURE_DEPENDS ${check}/base/*.cpp)
    add_library(confree_text_reader OBJECT ${text_reader})
    add_library(confree_case_reader OBJECT ${confree_case_reader_sources})
    foreach(reader confree_text_reader confree_case_reader)
        target_link_libraries(${reader} PRIVATE confree::check)
        confree_steer(${reader})
        confree_batch(${reader})
    endforeach()
    target_link_libraries(fuzz_parser PRIVATE confree_text_reader confree_case_reader)
    target_link_libraries(fuzz_history PRIVATE confree_text_reader)
endif()
