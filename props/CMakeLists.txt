# What the parts need to compile. They see the tree, but not the released headers in include/.
add_library(confree_headers INTERFACE)
target_link_libraries(confree_headers INTERFACE confree::confree)
target_include_directories(confree_headers INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(confree_headers SYSTEM INTERFACE ${Boost_INCLUDE_DIRS})

add_subdirectory(confree/check)
add_subdirectory(confree/paper)

# confree::check holds the engine and the paper's targets.
set(confree_reader_parts confree_text_files confree_case_files)
set(confree_other_parts confree_engine confree_history_readers confree_history_checks
    confree_paper_oracles confree_paper_targets)
confree_archive(confree_check ${confree_reader_parts} ${confree_other_parts})
add_library(confree::check ALIAS confree_check)
set_target_properties(confree_check PROPERTIES EXPORT_NAME check)
return(PROPAGATE confree_reader_parts confree_other_parts)
