# How the parts of the project are compiled: as unity builds, and with which instrumentation.

# Most of the time to compile a file goes into the standard headers, so the files of one folder are
# compiled as one. CONFREE_BATCHES=OFF compiles each alone.
function(confree_unity_build target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${CONFREE_BATCHES} UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        cmake_path(ABSOLUTE_PATH source)
        cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE folder)
        cmake_path(GET folder PARENT_PATH folder)
        string(MAKE_C_IDENTIFIER ${folder} group)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endforeach()
endfunction()

# Gives a target one of three levels of instrumentation. They differ only in a build for fuzzing.
#   none        Code that no fuzz target is about, such as the simulator and the oracles.
#   sanitizers  Code under test whose coverage would only distract a fuzzer.
#   coverage    Code under test that has the sanitizers, and whose coverage guides a fuzzer.
# The first target of each level precompiles the standard headers for the later ones.
function(confree_instrument target level)
    if(level STREQUAL none)
        target_compile_options(${target} PRIVATE ${CONFREE_ENGINE_FLAGS})
    elseif(level STREQUAL coverage)
        target_compile_options(${target} PRIVATE ${CONFREE_FEEDBACK_FLAGS})
    elseif(NOT level STREQUAL sanitizers)
        message(FATAL_ERROR "Unknown instrumentation '${level}'; choose none, sanitizers or coverage.")
    endif()
    target_link_libraries(${target} PRIVATE confree_headers fmt::fmt)

    get_property(first GLOBAL PROPERTY confree_first_with_${level})
    if(NOT CONFREE_BATCHES OR level STREQUAL sanitizers)
        return()
    elseif(NOT first)
        set_property(GLOBAL PROPERTY confree_first_with_${level} ${target})
        target_precompile_headers(${target} PRIVATE <algorithm> <any> <atomic> <chrono> <filesystem>
            <functional> <map> <memory> <optional> <ranges> <span> <sstream> <string> <variant> <vector>
            <fmt/format.h>)
    elseif(NOT CMAKE_POSITION_INDEPENDENT_CODE)
        # CMake compiles a program with -fPIE and a library with -fPIC, and each refuses the other's.
        target_precompile_headers(${target} REUSE_FROM ${first})
    endif()
endfunction()

# confree_part(NAME INSTRUMENTATION LEVEL [FOLDERS ...] [FILES ...]) adds an object library of those
# files, and of the sources that lie directly in those folders.
function(confree_part name)
    cmake_parse_arguments(PARSE_ARGV 1 part "" INSTRUMENTATION "FOLDERS;FILES")
    list(TRANSFORM part_FILES PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ REGEX "^[^/]")
    foreach(folder IN LISTS part_FOLDERS)
        file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
        list(APPEND part_FILES ${sources})
    endforeach()
    add_library(${name} OBJECT ${part_FILES})
    confree_instrument(${name} ${part_INSTRUMENTATION})
    confree_unity_build(${name})
endfunction()

# Adds a static library that holds the objects of those parts.
function(confree_archive name)
    list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
    add_library(${name} STATIC ${ARGN})
    set_target_properties(${name} PROPERTIES LINKER_LANGUAGE CXX)
    target_link_libraries(${name} PUBLIC confree::confree PRIVATE Boost::context fmt::fmt)
    target_include_directories(${name} PUBLIC
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/props> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/props/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()
