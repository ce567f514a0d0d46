# The install rules and the Debian package. The checks are exported apart from the library, so that
# the library alone needs no other package.
include(CMakePackageConfigHelpers)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/confree)
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/confree)

install(DIRECTORY lib/include/ TYPE INCLUDE)
install(TARGETS confree EXPORT library)
install(EXPORT library NAMESPACE confree:: DESTINATION ${package})

set(built_check FALSE)
if(TARGET confree_check)
    set(built_check TRUE)
    string(REGEX MATCH "^[0-9]+" fmt_major ${fmt_VERSION})
    math(EXPR next_fmt_major "${fmt_major} + 1")
    install(DIRECTORY props/include/confree/check DESTINATION ${headers})
    install(FILES props/include/confree/check.hpp DESTINATION ${headers})
    install(DIRECTORY props/confree/check props/confree/paper DESTINATION ${headers}
        FILES_MATCHING PATTERN *.hpp PATTERN mutants.hpp EXCLUDE PATTERN mutation EXCLUDE
        PATTERN programs EXCLUDE)
    install(TARGETS confree_check EXPORT check)
    install(EXPORT check NAMESPACE confree:: DESTINATION ${package})
    install(PROGRAMS stress/with-tsan DESTINATION ${package})
endif()
if(TARGET confree_cli)
    install(FILES props/include/confree/cli.hpp props/include/confree/test.hpp
        props/include/confree/test_main.hpp DESTINATION ${headers})
    install(FILES props/confree/cli/cli.hpp props/confree/cli/test_main.hpp DESTINATION ${headers}/cli)
    install(TARGETS confree_cli EXPORT check)
endif()
if(TARGET confree_command)
    install(TARGETS confree_command EXPORT library)
endif()
install(FILES props/cmake/program_test.cmake DESTINATION ${package})
set(compiler_from_package "")
if(confree_COMPILER)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_BINDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/confree
        OUTPUT_VARIABLE bindir)
    set(compiler_from_package "\${CMAKE_CURRENT_LIST_DIR}/${bindir}/confree-c++")
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdw1 | libdw1t64")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++")
endif()

write_basic_package_version_file(confree-config-version.cmake COMPATIBILITY AnyNewerVersion)
configure_file(lib/cmake/confree-config.cmake.in confree-config.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/confree-config.cmake ${PROJECT_BINARY_DIR}/confree-config-version.cmake
    DESTINATION ${package})

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB)
    set(CPACK_PACKAGE_CONTACT "The confree project")
    set(CPACK_PACKAGE_DESCRIPTION "A header-only library, a simulator with property checks, and their command.")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libboost-context-dev, libfmt-dev, libgtest-dev")
    include(CPack)
endif()
