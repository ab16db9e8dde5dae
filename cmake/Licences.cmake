# Installs the licence of all that is compiled in, linked in or shipped. Those that cannot be found
# are listed in GTPACK_MISSING_LICENCES, and then no package is made.

set(GTPACK_MISSING_LICENCES "")

# The first of the other arguments that exists is the licence. -DGTPACK_LICENCE_NAME names another.
function(gtpack_install_licence name)
    foreach(candidate ${GTPACK_LICENCE_${name}} ${ARGN})
        if(EXISTS ${candidate})
            file(REAL_PATH ${candidate} file)
            install(FILES ${file} DESTINATION ${CMAKE_INSTALL_DOCDIR}/licences RENAME ${name}.txt)
            return()
        endif()
    endforeach()
    set(GTPACK_MISSING_LICENCES ${GTPACK_MISSING_LICENCES} ${name} PARENT_SCOPE)
endfunction()

if(NOT GTPACK_SYSTEM_yyjson) # Its licence is the comment that opens its header.
    file(READ ${GTPACK_YYJSON_DIR}/yyjson.h header LIMIT 4096)
    string(REGEX MATCH "Copyright[^*]*" notice "${header}")
    file(CONFIGURE OUTPUT yyjson-licence.txt CONTENT " @notice@" @ONLY)
    gtpack_install_licence(yyjson ${PROJECT_BINARY_DIR}/yyjson-licence.txt)
endif()
if(NOT GTPACK_SYSTEM_deflate)
    gtpack_install_licence(libdeflate ${GTPACK_LIBDEFLATE_DIR}/COPYING)
endif()
gtpack_install_licence(blake3 ${GTPACK_BLAKE3_DIR}/../LICENSE_CC0
    /usr/share/doc/librust-blake3-dev/copyright)

set(system_libraries tomlplusplus)
if(GTPACK_STATIC_DEPS)
    list(APPEND system_libraries yaml zlib zstd utf8proc)
endif()
foreach(name ${system_libraries})
    gtpack_install_licence(${name}
        /usr/share/doc/lib${name}-dev/copyright /usr/share/doc/${name}1g-dev/copyright)
endforeach()

if(GTPACK_RUNTIME)
    gtpack_install_licence(llhttp ${GTPACK_LLHTTP_DIR}/../LICENSE ${GTPACK_LLHTTP_DIR}/../LICENSE-MIT
        /usr/share/doc/libllhttp-dev/copyright)
    cmake_path(GET GTPACK_WASMTIME_LIBRARY PARENT_PATH folder)
    file(GLOB from_wheel ${folder}/../../wasmtime-*.dist-info/licenses/LICENSE)
    gtpack_install_licence(wasmtime ${from_wheel} ${folder}/../LICENSE)
    cmake_path(GET GTPACK_ADAPTIVECARDS PARENT_PATH folder)
    gtpack_install_licence(adaptivecards ${folder}/../LICENSE)
    cmake_path(GET GTPACK_MARKDOWN_IT PARENT_PATH folder)
    gtpack_install_licence(markdown-it ${folder}/../LICENSE)
    foreach(name ${GTPACK_PAGE_PARTS})
        unset(folder)
        gtpack_download(folder ${name} .)
        gtpack_install_licence(${name} ${folder}/LICENSE ${folder}/LICENSE.txt ${folder}/LICENSE-MIT.txt)
    endforeach()
    # Gathering these takes minutes, so only `make package` does.
    install(FILES ${PROJECT_BINARY_DIR}/wasmtime-crates.txt
            DESTINATION ${CMAKE_INSTALL_DOCDIR}/licences OPTIONAL)
endif()
