# The install rules and the Debian package. The checks are exported apart from the library, so that
# the library alone needs no other package.
include(CMakePackageConfigHelpers)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/confree)
set(floors ${CMAKE_INSTALL_INCLUDEDIR}/confree)

install(DIRECTORY lib/include/ TYPE INCLUDE)
install(TARGETS confree EXPORT library)
install(EXPORT library NAMESPACE confree:: DESTINATION ${package})

if(TARGET confree_check)
    install(DIRECTORY ${PROJECT_BINARY_DIR}/include/check/ TYPE INCLUDE)
    install(DIRECTORY props/check props/paper DESTINATION ${floors}
        FILES_MATCHING PATTERN *.hpp PATTERN mutants.hpp EXCLUDE PATTERN mutation EXCLUDE)
    install(TARGETS confree_check EXPORT check)
    install(EXPORT check NAMESPACE confree:: DESTINATION ${package})
    install(PROGRAMS stress/with-tsan DESTINATION ${package})
endif()
if(TARGET confree_cli)
    install(DIRECTORY ${PROJECT_BINARY_DIR}/include/cli/ TYPE INCLUDE)
    install(FILES props/cli/cli.hpp props/cli/test_main.hpp DESTINATION ${floors}/cli)
    install(TARGETS confree_cli EXPORT check)
endif()
if(TARGET confree_command)
    install(TARGETS confree_command EXPORT library)
endif()

write_basic_package_version_file(confree-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES lib/cmake/confree-config.cmake ${PROJECT_BINARY_DIR}/confree-config-version.cmake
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
