# What `cmake --install` puts in place. Nothing in it names the prefix, so the tree can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(templates ${CMAKE_CURRENT_LIST_DIR}/install)
set(programs greentic-pack greentic-bundle)
set(libraries gtpack_shared gtpack_static)
set(pkg_config_names gtpack)
add_custom_target(installable)
add_dependencies(installable programs libraries)

if(GTPACK_RUNTIME)
    list(APPEND libraries gtpack_runtime_shared gtpack_runtime_static)
    list(APPEND pkg_config_names gtpack-runtime)
    set_target_properties(gtpack_runtime_shared PROPERTIES INSTALL_RPATH $ORIGIN)
    file(REAL_PATH ${GTPACK_WASMTIME_LIBRARY} wasmtime)
    install(FILES ${wasmtime} DESTINATION ${CMAKE_INSTALL_LIBDIR}/gtpack
            RENAME ${GTPACK_WASMTIME_NAME})
else()
    list(FILTER public_headers EXCLUDE REGEX "/(dev|host|hosting|run|runtime|serve|start|test)\\.h$")
endif()
install(TARGETS ${programs})
install(PROGRAMS $<TARGET_FILE_DIR:greentic-pack>/packc TYPE BIN)
install(TARGETS ${libraries} EXPORT gtpack INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/gtpack)
install(DIRECTORY schemas DESTINATION ${CMAKE_INSTALL_DATADIR}/gtpack)
install(FILES README.md CONTRIBUTING.md LICENSE TYPE DOC)
install(DIRECTORY docs examples TYPE DOC PATTERN dist EXCLUDE PATTERN __pycache__ EXCLUDE)

# For find_package.
set(folder ${CMAKE_INSTALL_LIBDIR}/cmake/gtpack)
write_basic_package_version_file(gtpack-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT gtpack NAMESPACE gtpack:: FILE gtpack-config.cmake DESTINATION ${folder})
install(FILES ${PROJECT_BINARY_DIR}/gtpack-config-version.cmake DESTINATION ${folder})

# For pkg-config.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN GTPACK_LINK_FLAGS " " link_flags)
foreach(name ${pkg_config_names})
    configure_file(${templates}/${name}.pc.in ${name}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

# Man pages and completions. The programs describe themselves, so they must be able to run here.
find_program(GTPACK_PYTHON python3)
if(GTPACK_PYTHON AND NOT CMAKE_CROSSCOMPILING)
    set(share ${PROJECT_BINARY_DIR}/share)
    file(GLOB generator CONFIGURE_DEPENDS tools/reference/*.py)
    add_custom_command(OUTPUT ${share}/man/man1/greentic-pack.1
        COMMAND ${GTPACK_PYTHON} -B ${PROJECT_SOURCE_DIR}/tools/reference/generate.py share ${share}
                $<TARGET_FILE:greentic-pack> $<TARGET_FILE:greentic-bundle>
        DEPENDS ${programs} ${generator} COMMENT "Writing man pages and completions" VERBATIM)
    add_custom_target(manual ALL DEPENDS ${share}/man/man1/greentic-pack.1)
    add_dependencies(installable manual)
    install(DIRECTORY ${share}/man/ TYPE MAN)
    install(DIRECTORY ${share}/bash-completion ${share}/fish ${share}/zsh TYPE DATA)
else()
    message(NOTICE "Man pages and completions are left out: they need python3 and a native build")
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Licences.cmake)
if(PROJECT_IS_TOP_LEVEL)
    include(${CMAKE_CURRENT_LIST_DIR}/Package.cmake)
endif()
