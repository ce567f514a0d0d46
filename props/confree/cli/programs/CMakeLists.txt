# confree-c++, and the archives that it links.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/props/confree/check/programs/*.cpp)
add_library(confree_programs STATIC ${sources})
target_include_directories(confree_programs SYSTEM PRIVATE ${CONFREE_LIBDW_HEADERS} ${Boost_INCLUDE_DIRS})
confree_unity_build(confree_programs)
add_library(confree_program_main STATIC main.cpp)
add_library(confree_program_fuzzer STATIC fuzzer.cpp)
add_library(confree_program_tests STATIC tests.cpp)
set(own confree_programs confree_program_main confree_program_fuzzer confree_program_tests)
foreach(part IN LISTS own)
    target_link_libraries(${part} PRIVATE confree::cli fmt::fmt)
endforeach()
add_library(confree_companion STATIC companion.cpp)
set_target_properties(confree_companion PROPERTIES POSITION_INDEPENDENT_CODE ON)
list(APPEND own confree_companion)

# In a build, links bring the archives into one folder, as an installation does.
set(gathered ${CMAKE_CURRENT_BINARY_DIR}/parts)
file(MAKE_DIRECTORY ${gathered})
set(commands "")
foreach(part IN LISTS own ITEMS confree_cli confree_check)
    list(APPEND commands COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:${part}> ${gathered}/lib${part}.a)
endforeach()
add_custom_command(OUTPUT gathered.stamp ${commands} COMMAND ${CMAKE_COMMAND} -E touch gathered.stamp
    DEPENDS ${own} confree_cli confree_check COMMENT "Gathering the parts of confree-c++" VERBATIM)
add_custom_target(confree_compiler DEPENDS gathered.stamp)
set_target_properties(confree_compiler PROPERTIES STAMP ${CMAKE_CURRENT_BINARY_DIR}/gathered.stamp)
if(TARGET confree_command)
    add_dependencies(confree_command confree_compiler)
endif()

# By their run-time names, so that a user needs no development package.
cmake_path(GET CONFREE_LIBDW PARENT_PATH elfutils)
set(libraries ${elfutils}/libdw.so.1 ${elfutils}/libelf.so.1 $<TARGET_FILE:fmt::fmt> $<TARGET_FILE:Boost::context>
    -Wl,-rpath,$<TARGET_FILE_DIR:fmt::fmt>)
list(JOIN libraries "' '" libraries)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS confree-c++.sh)
function(write_compiler file parts headers)
    list(JOIN ARGN "' '" includes)
    file(READ confree-c++.sh text)
    string(CONFIGURE "${text}" text @ONLY)
    file(GENERATE OUTPUT ${file} CONTENT "${text}"
        FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endfunction()
write_compiler(${PROJECT_BINARY_DIR}/bin/confree-c++ ${gathered} ${CMAKE_CURRENT_SOURCE_DIR}/include
    ${PROJECT_SOURCE_DIR}/lib/include ${PROJECT_SOURCE_DIR}/props ${PROJECT_SOURCE_DIR}/props/include)
set(confree_COMPILER ${PROJECT_BINARY_DIR}/bin/confree-c++ CACHE INTERNAL "")

if(CONFREE_INSTALL)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE libdir)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE includedir)
    write_compiler(${CMAKE_CURRENT_BINARY_DIR}/installed/confree-c++ ${libdir} ${libdir}/confree/include ${includedir})
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/confree-c++ TYPE BIN)
    install(TARGETS ${own})
    install(DIRECTORY include DESTINATION ${CMAKE_INSTALL_LIBDIR}/confree)
endif()
