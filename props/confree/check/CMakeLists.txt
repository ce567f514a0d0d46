# The engine. programs/ is built with confree-c++, in ../cli/programs.
confree_part(confree_engine INSTRUMENTATION none
    FOLDERS cases reports simulator simulator/containment simulator/memory liveness
        search search/exhaustive search/parallel search/sampling search/shrinking
        harness harness/fuzzing harness/objects harness/stress)
# Its hot functions inline all that they can see, which in a unity build is the whole simulator.
set_source_files_properties(simulator/accesses.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Every fuzz target reads its input with these two. Those that fuzz a reader use instrumented copies.
confree_part(confree_text_files INSTRUMENTATION none FOLDERS base)
confree_part(confree_case_files INSTRUMENTATION none FOLDERS cases/files)

# fuzz_history is about these two.
confree_part(confree_history_readers INSTRUMENTATION coverage
    FOLDERS histories histories/formats histories/models)
confree_part(confree_history_checks INSTRUMENTATION sanitizers FOLDERS histories/search timeline)
if(TARGET nlohmann_json::nlohmann_json)
    target_link_libraries(confree_history_readers PRIVATE nlohmann_json::nlohmann_json)
    set_property(SOURCE histories/formats/json.cpp PROPERTY COMPILE_DEFINITIONS CONFREE_WITH_JSON)
endif()
