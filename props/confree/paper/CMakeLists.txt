# The templates of lib/ are instantiated here, so this is the code that the fuzz targets are about.
confree_part(confree_paper_targets INSTRUMENTATION coverage FILES
    constructions/bounded_target.cpp constructions/construction_target.cpp
    constructions/construction_traces.cpp constructions/example_models.cpp
    gca/gca_target.cpp
    snapshots/snapshot_target.cpp
    suite/library_suite.cpp
    traces/trace_target.cpp)

# What generates, judges and describes those runs.
confree_part(confree_paper_oracles INSTRUMENTATION none FOLDERS progress proofs FILES
    constructions/round_properties.cpp constructions/short_rounds.cpp constructions/work_properties.cpp
    gca/gca_properties.cpp
    snapshots/shared_objects.cpp snapshots/snapshot_properties.cpp
    suite/subjects.cpp
    traces/brute_force.cpp traces/drawing.cpp traces/occurrences.cpp traces/trace_generator.cpp
    traces/word_order.cpp)

# The seeded bugs. They share templates with the targets, and so have the same instrumentation.
if(CONFREE_SUITE)
    include(mutation/substitutions.cmake)
    set(mutated ${CMAKE_CURRENT_BINARY_DIR}/mutated)
    confree_mutated_copy(constructions/bounded_mutants.cmake ${mutated} substitutions)
    configure_file(constructions/mutated_universal.cpp.in ${mutated}/mutated_universal.cpp @ONLY)

    confree_part(confree_paper_mutants INSTRUMENTATION coverage FOLDERS mutation FILES
        constructions/bounded_mutants.cpp constructions/helping_mutants.cpp constructions/weak_mutants.cpp
        gca/gca_mutants.cpp
        snapshots/snapshot_mutants.cpp
        suite/mutants.cpp
        traces/trace_mutants.cpp
        ${mutated}/mutated_universal.cpp)
    # As system headers, since wrong code may well draw warnings.
    target_include_directories(confree_paper_mutants SYSTEM PRIVATE ${mutated}/include)
    confree_archive(confree_mutants confree_paper_mutants)
    target_link_libraries(confree_mutants PUBLIC confree::check)
    target_include_directories(confree_mutants PUBLIC ${PROJECT_SOURCE_DIR}/props/include/mutants)
endif()
