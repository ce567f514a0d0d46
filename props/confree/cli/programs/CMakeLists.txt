# confree-c++: the driver, the pass that it gives to Clang, and the archives that it links.
set(programs ${PROJECT_SOURCE_DIR}/props/confree/check/programs)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${programs}/*.cpp)
list(FILTER sources EXCLUDE REGEX "/programs/pass/[^/]*$")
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
file(GLOB sources CONFIGURE_DEPENDS companion/*.cpp)
add_library(confree_companion STATIC ${sources})
target_compile_features(confree_companion PRIVATE cxx_std_20)
# Without source lines, a report names the line of the program that has called it.
target_compile_options(confree_companion PRIVATE -g0 -fno-lto)
set_target_properties(confree_companion PROPERTIES POSITION_INDEPENDENT_CODE ON)
list(APPEND own confree_companion)

# In a build, links bring the archives into one folder, as an installation does.
set(gathered ${CMAKE_CURRENT_BINARY_DIR}/parts)
file(MAKE_DIRECTORY ${gathered})
set(commands "")
foreach(part IN LISTS own ITEMS confree_cli confree_check)
    list(APPEND commands COMMAND ${CMAKE_COMMAND} -E create_symlink $<TARGET_FILE:${part}> ${gathered}/lib${part}.a)
endforeach()

# A pass fits one release of Clang, so there is one for each release whose headers are installed.
set(CONFREE_LLVM_HEADERS "" CACHE STRING "Include folders of LLVM, if not those of the system")
set(llvm_headers ${CONFREE_LLVM_HEADERS})
if(NOT llvm_headers)
    file(GLOB llvm_headers /usr/lib/llvm-*/include /usr/include)
endif()
file(GLOB sources CONFIGURE_DEPENDS ${programs}/pass/*.cpp)
set(passes "")
foreach(folder IN LISTS llvm_headers)
    if(NOT EXISTS ${folder}/llvm/Passes/PassBuilder.h)
        continue()
    endif()
    file(STRINGS ${folder}/llvm/Config/llvm-config.h line REGEX "define LLVM_VERSION_MAJOR")
    string(REGEX MATCH "[0-9]+" release "${line}")
    set(pass confree_pass_${release})
    if(release LESS 14 OR TARGET ${pass})
        continue()
    endif()
    add_library(${pass} MODULE ${sources})
    target_include_directories(${pass} SYSTEM PRIVATE ${folder})
    target_compile_features(${pass} PRIVATE cxx_std_17)
    # Most of its time to build goes into LLVM's headers, and it does little work when it runs.
    target_compile_options(${pass} PRIVATE -O0 -g0 -DNDEBUG -fno-rtti -fno-exceptions -fno-sanitize=all
        -fvisibility-inlines-hidden)
    set_target_properties(${pass} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 CXX_STANDARD 17
        PREFIX "" OUTPUT_NAME clang-${release} LIBRARY_OUTPUT_DIRECTORY $<1:${gathered}>)
    list(APPEND passes ${pass})
endforeach()

file(GLOB sources CONFIGURE_DEPENDS ../driver/*.cpp)
cmake_path(GET CONFREE_LIBDW PARENT_PATH elfutils)
add_library(confree_driver_code OBJECT ${sources})
target_include_directories(confree_driver_code SYSTEM PRIVATE ${CONFREE_LIBDW_HEADERS})
target_link_libraries(confree_driver_code PUBLIC confree_headers fmt::fmt ${elfutils}/libdw.so.1
    ${elfutils}/libelf.so.1)
target_compile_options(confree_driver_code PRIVATE -O0)
confree_unity_build(confree_driver_code)

# By their run-time names, so that a user needs no development package.
set(libraries ${elfutils}/libdw.so.1 ${elfutils}/libelf.so.1 $<TARGET_FILE:fmt::fmt> $<TARGET_FILE:Boost::context>
    -Wl,-rpath,$<TARGET_FILE_DIR:fmt::fmt>)
list(TRANSFORM libraries REPLACE ".+" "R\"(\\0)\"")
list(JOIN libraries ", " libraries)

# Adds a driver that is built into `folder`, and looks for its parts in the other folders.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ../driver/installation.cpp.in)
function(add_driver name folder archives passes wrappers)
    list(TRANSFORM ARGN REPLACE ".+" "R\"(\\0)\"")
    list(JOIN ARGN ", " includes)
    file(READ ../driver/installation.cpp.in text)
    string(CONFIGURE "${text}" text @ONLY)
    file(GENERATE OUTPUT ${name}.cpp CONTENT "${text}")
    add_executable(${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp $<TARGET_OBJECTS:confree_text_files>)
    target_link_libraries(${name} PRIVATE confree_driver_code)
    target_compile_options(${name} PRIVATE -O0)
    set_target_properties(${name} PROPERTIES OUTPUT_NAME confree-c++ RUNTIME_OUTPUT_DIRECTORY $<1:${folder}>)
endfunction()
add_driver(confree_driver ${PROJECT_BINARY_DIR}/bin ${gathered} ${gathered} ${CMAKE_CURRENT_SOURCE_DIR}/include
    ${PROJECT_SOURCE_DIR}/lib/include ${PROJECT_SOURCE_DIR}/props ${PROJECT_SOURCE_DIR}/props/include)
set(confree_COMPILER ${PROJECT_BINARY_DIR}/bin/confree-c++ CACHE INTERNAL "")

add_custom_command(OUTPUT gathered.stamp ${commands} COMMAND ${CMAKE_COMMAND} -E touch gathered.stamp
    DEPENDS ${own} ${passes} confree_driver confree_cli confree_check
    COMMENT "Gathering the parts of confree-c++" VERBATIM)
add_custom_target(confree_compiler DEPENDS gathered.stamp)
set_target_properties(confree_compiler PROPERTIES STAMP ${CMAKE_CURRENT_BINARY_DIR}/gathered.stamp)
if(TARGET confree_command)
    add_dependencies(confree_command confree_compiler)
endif()

if(CONFREE_INSTALL)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE libdir)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE includedir)
    add_driver(confree_installed_driver ${CMAKE_CURRENT_BINARY_DIR}/installed
        ${libdir} ${libdir}/confree ${libdir}/confree/include ${includedir})
    add_dependencies(confree_compiler confree_installed_driver)
    install(TARGETS confree_installed_driver ${own})
    install(TARGETS ${passes} DESTINATION ${CMAKE_INSTALL_LIBDIR}/confree)
    install(DIRECTORY include DESTINATION ${CMAKE_INSTALL_LIBDIR}/confree)
endif()
