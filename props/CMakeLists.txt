# confree::check is the engine and the paper's targets. The seeded bugs are a library of their own.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS check/*.cpp paper/*.cpp)
list(FILTER sources EXCLUDE REGEX "/props/check/programs/")  # Those belong to confree-c++.

# Takes out of `sources` those whose path matches, and gives them in the variable `name`.
macro(take name pattern)
    set(${name} ${sources})
    list(FILTER ${name} INCLUDE REGEX "${pattern}")
    list(FILTER sources EXCLUDE REGEX "${pattern}")
endmacro()

take(mutants "(mutants|/defect)[.]cpp$")
# These steer a fuzzer: the library's templates are instantiated in the first, and only fuzz_history
# runs the second. Feedback from the simulator or the oracles would distract it.
take(targets "/paper/[a-z_]+/[a-z_]+_(target|traces|models|suite)[.]cpp$")
take(history_readers "/check/histories/((formats|models)/)?[a-z_]+[.]cpp$")
# These do not, but fuzz_history is about them too.
take(history_checks "/check/(histories/search|timeline)/[a-z_]+[.]cpp$")

add_library(confree_steering OBJECT ${targets})
add_library(confree_history_readers OBJECT ${history_readers})
target_compile_options(confree_steering PRIVATE ${CONFREE_FEEDBACK_FLAGS})
add_library(confree_history_checks OBJECT ${history_checks})
add_library(confree_check STATIC ${sources})
target_compile_options(confree_check PRIVATE ${CONFREE_ENGINE_FLAGS})

foreach(part confree_steering confree_history_readers confree_history_checks)
    target_include_directories(${part} PRIVATE ${PROJECT_BINARY_DIR}/include/floors)
    target_link_libraries(${part} PRIVATE confree::confree fmt::fmt)
    target_include_directories(${part} SYSTEM PRIVATE ${Boost_INCLUDE_DIRS})
    confree_batch(${part})
endforeach()
if(TARGET nlohmann_json::nlohmann_json)
    target_link_libraries(confree_history_readers PRIVATE nlohmann_json::nlohmann_json)
    set_property(SOURCE check/histories/formats/json.cpp PROPERTY COMPILE_DEFINITIONS CONFREE_WITH_JSON)
endif()
confree_precompile(confree_steering)
confree_steer(confree_history_readers)
confree_batch(confree_check)
confree_precompile(confree_check)
# Its hot functions inline all that they can see, which in a batch would be the whole simulator.
set_source_files_properties(check/simulator/accesses.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# fuzz_parser replaces the reader of cases, which therefore is a batch apart.
list(FILTER sources INCLUDE REGEX "/cases/(header|lines|parse_case|print_case)[.]cpp$")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP case_reader)
set(confree_case_reader_sources ${sources} PARENT_SCOPE)

target_sources(confree_check PRIVATE $<TARGET_OBJECTS:confree_steering>
    $<TARGET_OBJECTS:confree_history_readers> $<TARGET_OBJECTS:confree_history_checks>)
add_library(confree::check ALIAS confree_check)
set_target_properties(confree_check PROPERTIES EXPORT_NAME check)
target_link_libraries(confree_check PUBLIC confree::confree PRIVATE Boost::context fmt::fmt)
confree_headers(check check paper)

if(CONFREE_SUITE)
    add_library(confree_mutants STATIC ${mutants})
    target_link_libraries(confree_mutants PUBLIC confree::check)
    confree_steer(confree_mutants)
    # UBSan takes a third of the time to compile, and this code is known to be wrong.
    target_compile_options(confree_mutants PRIVATE -fno-sanitize=undefined)
    confree_batch(confree_mutants)
    confree_headers(mutants)
endif()
