# confree_program_test(TARGET [ARGUMENTS...]) builds the target with confree-c++. If it is an
# executable, it also becomes a test of the same name, which runs it with those arguments.
function(confree_program_test target)
    if(NOT confree_COMPILER)
        message(FATAL_ERROR "confree_program_test needs confree-c++, which this copy of confree lacks. "
            "It is built on x86-64 Linux, with libdw, Boost.Context, fmt, CLI11 and nlohmann-json.")
    endif()
    set(launcher ${confree_COMPILER} --launch)
    set_target_properties(${target} PROPERTIES CXX_COMPILER_LAUNCHER "${launcher}" CXX_LINKER_LAUNCHER "${launcher}")
    if(TARGET confree_compiler)
        add_dependencies(${target} confree_compiler)
        get_target_property(stamp confree_compiler STAMP)
        set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${stamp} ${confree_COMPILER})
    endif()
    get_target_property(type ${target} TYPE)
    if(type STREQUAL EXECUTABLE)
        add_test(NAME ${target} COMMAND ${target} ${ARGN})
    endif()
endfunction()
