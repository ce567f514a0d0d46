# Most of the time to compile a file goes into the standard headers, so the files of one folder are
# compiled together. CONFREE_BATCHES=OFF compiles each alone.
function(confree_batch target)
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

function(confree_precompile target)
    if(CONFREE_BATCHES)
        target_precompile_headers(${target} PRIVATE <algorithm> <any> <atomic> <chrono> <filesystem>
            <functional> <map> <memory> <optional> <ranges> <span> <sstream> <string> <variant> <vector>
            <fmt/format.h>)
    endif()
endfunction()

# Compiles the target as confree_steering is: for a fuzzer's feedback, and on its precompiled headers.
function(confree_steer target)
    target_compile_options(${target} PRIVATE ${CONFREE_FEEDBACK_FLAGS})
    target_link_libraries(${target} PRIVATE fmt::fmt)
    # CMake compiles a program with -fPIE and a library with -fPIC, and each refuses the other's.
    if(CONFREE_BATCHES AND NOT CMAKE_POSITION_INDEPENDENT_CODE)
        target_precompile_headers(${target} REUSE_FROM confree_steering)
    endif()
endfunction()
