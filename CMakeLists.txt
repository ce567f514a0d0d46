cmake_minimum_required(VERSION 3.25)
project(confree VERSION 0.1.0 LANGUAGES CXX
    DESCRIPTION "Fuzzing and property testing for conflict-free concurrent objects")

option(CONFREE_CHECK "Build confree::check and confree::cli" ${PROJECT_IS_TOP_LEVEL})
option(CONFREE_SUITE "Build the command, fuzz targets and tests" ${PROJECT_IS_TOP_LEVEL})
option(CONFREE_BENCH "Build the benchmarks" OFF)
option(CONFREE_WERROR "Treat warnings as errors" OFF)

include(GNUInstallDirs)
add_subdirectory(lib)
if(NOT CONFREE_CHECK AND NOT CONFREE_SUITE)
    return()
endif()

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    $<$<BOOL:${CONFREE_WERROR}>:-Werror>)
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context)
find_package(fmt REQUIRED)
add_subdirectory(props/check)

if(CONFREE_SUITE)
    enable_testing()
    add_subdirectory(props/tests)
endif()
