# A project that takes confree from CONFREE_URL, or else from an installed prefix.
cmake_minimum_required(VERSION 3.25)
project(consumer CXX)
enable_testing()

if(CONFREE_URL)
    include(FetchContent)
    FetchContent_Declare(confree GIT_REPOSITORY ${CONFREE_URL} GIT_TAG main)
    FetchContent_MakeAvailable(confree)
else()
    find_package(confree 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE confree::confree)

if(WITH_CHECK)
    add_executable(checker checker.cpp)
    target_link_libraries(checker PRIVATE confree::check)
endif()
