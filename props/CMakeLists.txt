# confree::check is the engine and the paper's targets. The seeded bugs are a library of their own.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS check/*.cpp paper/*.cpp)

# Takes out of `sources` those whose path matches, and gives them in the variable `name`.
macro(take name pattern)
    set(${name} ${sources})
    list(FILTER ${name} INCLUDE REGEX "${pattern}")
    list(FILTER sources EXCLUDE REGEX "${pattern}")
endmacro()

take(mutants "(mutants|/defect)\\.cpp$")
# The library's templates are instantiated in these files. Feedback from the simulator or the
# oracles would only distract a fuzzer.
take(under_test "/paper/[a-z_]+/[a-z_]+_(target|traces|models|suite)\\.cpp$")
# Only fuzz_history runs these.
take(history_readers "/check/histories/((formats|models)/)?[a-z_]+\\.cpp$")

add_library(confree_steering OBJECT ${under_test} ${history_readers})
target_compile_options(confree_steering PRIVATE ${CONFREE_FEEDBACK_FLAGS})
target_include_directories(confree_steering PRIVATE $<TARGET_PROPERTY:confree_check,INCLUDE_DIRECTORIES>)
target_link_libraries(confree_steering PRIVATE confree::confree fmt::fmt)
confree_batch(confree_steering)

add_library(confree_check STATIC ${sources})
confree_batch(confree_check)
# fuzz_parser replaces the reader of cases, which therefore is a batch apart.
set(case_reader ${sources})
list(FILTER case_reader INCLUDE REGEX "/cases/(header|lines|parse_case|print_case)\\.cpp$")
set_source_files_properties(${case_reader} PROPERTIES UNITY_GROUP case_reader)
set(confree_case_reader_sources ${case_reader} PARENT_SCOPE)
target_sources(confree_check PRIVATE $<TARGET_OBJECTS:confree_steering>)
add_library(confree::check ALIAS confree_check)
set_target_properties(confree_check PROPERTIES EXPORT_NAME check)
target_link_libraries(confree_check PUBLIC confree::confree PRIVATE Boost::context fmt::fmt)
confree_headers(check check paper)

if(CONFREE_SUITE)
    add_library(confree_mutants STATIC ${mutants})
    target_link_libraries(confree_mutants PUBLIC confree::check)
    target_compile_options(confree_mutants PRIVATE ${CONFREE_FEEDBACK_FLAGS})
    confree_batch(confree_mutants)
    confree_headers(mutants)
endif()
