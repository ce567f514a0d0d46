file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(confree_check STATIC ${sources})
add_library(confree::check ALIAS confree_check)
set_target_properties(confree_check PROPERTIES EXPORT_NAME check)
target_include_directories(confree_check PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(confree_check PUBLIC confree::confree PRIVATE Boost::context fmt::fmt)

# The library's templates are instantiated in these files. Feedback from the simulator or the
# oracles would only distract a fuzzer.
file(GLOB under_test CONFIGURE_DEPENDS src/targets/*.cpp)
set_source_files_properties(${under_test} PROPERTIES COMPILE_OPTIONS "${CONFREE_FEEDBACK_FLAGS}")
