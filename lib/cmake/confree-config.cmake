# Always gives confree::confree. Gives confree::check and confree::cli where Boost.Context and fmt
# are installed; COMPONENTS check makes it an error if they are not.
include(${CMAKE_CURRENT_LIST_DIR}/library.cmake)

set(confree_confree_FOUND TRUE)
set(confree_check_FOUND FALSE)
if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/check.cmake)
    find_package(Boost 1.74 QUIET CONFIG COMPONENTS context)
    find_package(fmt 9 QUIET)
    if(TARGET Boost::context AND TARGET fmt::fmt)
        include(${CMAKE_CURRENT_LIST_DIR}/check.cmake)
        set(confree_TSAN_LAUNCHER ${CMAKE_CURRENT_LIST_DIR}/with-tsan)
        set(confree_check_FOUND TRUE)
    endif()
endif()
set(confree_cli_FOUND ${confree_check_FOUND})

foreach(confree_component IN LISTS confree_FIND_COMPONENTS)
    if(confree_FIND_REQUIRED_${confree_component} AND NOT confree_${confree_component}_FOUND)
        set(confree_FOUND FALSE)
        set(confree_NOT_FOUND_MESSAGE "The component '${confree_component}' is not available. \
There are confree, check and cli; the last two need Boost.Context and fmt.")
    endif()
endforeach()
