# Generates the headers of props/headers.txt, and lets the floors be included as <confree/…>.

set(confree_header_table ${CMAKE_CURRENT_LIST_DIR}/../headers.txt)

# Gives confree_NAME the headers of its rows, and those below the folders of props/ that follow.
function(confree_headers name)
    set(generated ${PROJECT_BINARY_DIR}/include/${name})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${confree_header_table})
    file(STRINGS ${confree_header_table} rows REGEX "^${name} ")
    set(headers "")
    foreach(row IN LISTS rows)
        separate_arguments(included UNIX_COMMAND "${row}")
        list(POP_FRONT included target header)
        list(APPEND headers ${header})
        list(TRANSFORM included REPLACE ".+" "#include <confree/\\0.hpp>\n")
        string(APPEND text_of_${header} ${included})
    endforeach()
    list(REMOVE_DUPLICATES headers)
    foreach(header IN LISTS headers)
        cmake_path(SET path NORMALIZE ${generated}/confree/${header}.hpp)
        file(CONFIGURE OUTPUT ${path}
            CONTENT "// Generated from props/headers.txt.\n#pragma once\n\n${text_of_${header}}")
    endforeach()
    target_include_directories(confree_${name} PUBLIC $<BUILD_INTERFACE:${generated}>)
    if(NOT ARGN)
        return()
    endif()

    set(links ${PROJECT_BINARY_DIR}/include/floors)
    file(MAKE_DIRECTORY ${links}/confree)
    target_include_directories(confree_${name} PUBLIC
        $<BUILD_INTERFACE:${links}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    foreach(folder IN LISTS ARGN)
        file(CREATE_LINK ${PROJECT_SOURCE_DIR}/props/${folder} ${links}/confree/${folder} SYMBOLIC)
    endforeach()
endfunction()
