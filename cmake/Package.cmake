# The .deb and the tarball, which CPack makes from what is installed.

set(CPACK_GENERATOR TGZ)
find_program(GTPACK_SHLIBDEPS dpkg-shlibdeps)
if(GTPACK_SHLIBDEPS)
    list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_FILE_NAME gtpack-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_CONTACT "The gtpack authors" CACHE STRING "The maintainer of the .deb")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "build, sign, verify and run Greentic packs and bundles")
set(CPACK_PACKAGE_DESCRIPTION
    "The programs greentic-pack and greentic-bundle, and the C library under them.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/install/BeforePackaging.cmake)
set(CPACK_GTPACK_MISSING_LICENCES ${GTPACK_MISSING_LICENCES})

# dpkg-shlibdeps sees what is linked. What base/lazy.h loads is named here. Without
# ca-certificates libcurl reaches no registry, not even one on loopback.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "ca-certificates, libcurl4, libsquashfs1, libssl3")
if(GTPACK_RUNTIME)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libevent-2.1-7, libsqlite3-0, libwslay1")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libhiredis${GTPACK_HIREDIS_ABI})
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS # For the static libraries.
    "libutf8proc-dev, libyaml-dev, libzstd-dev, zlib1g-dev")
# Written here, because CPack's own would complain of Wasmtime, which is private and has no SONAME.
file(CONFIGURE OUTPUT debian/triggers CONTENT "activate-noawait ldconfig\n")
file(CONFIGURE OUTPUT debian/shlibs CONTENT [[
libgtpack 0 gtpack (>= ${PROJECT_VERSION})
libgtpack-runtime 0 gtpack (>= ${PROJECT_VERSION})
]])
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_BINARY_DIR}/debian/triggers ${PROJECT_BINARY_DIR}/debian/shlibs)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_SOURCE_GENERATOR "")
include(CPack)
