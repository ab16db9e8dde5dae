# CPack runs this on the installed tree, before it makes each package.

if(CPACK_GTPACK_MISSING_LICENCES)
    message(FATAL_ERROR "No licence was found for: ${CPACK_GTPACK_MISSING_LICENCES}\n"
                        "Give CMake -DGTPACK_LICENCE_NAME=FILE for each NAME.")
endif()

if(CPACK_GENERATOR STREQUAL "TGZ")
    execute_process(COMMAND python3 -B ${CMAKE_CURRENT_LIST_DIR}/../../tools/carry.py
                            ${CPACK_TEMPORARY_DIRECTORY} COMMAND_ERROR_IS_FATAL ANY)
endif()

# Debian's ways.
if(CPACK_GENERATOR STREQUAL "DEB")
    set(share ${CPACK_TEMPORARY_DIRECTORY}/usr/share)
    file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)
    file(GLOB pages ${share}/man/man1/*.1)
    execute_process(COMMAND gzip --best --no-name ${pages} COMMAND_ERROR_IS_FATAL ANY)

    # Slim systems drop all documentation but this file, so it holds every licence.
    file(COPY_FILE ${share}/doc/gtpack/LICENSE ${share}/doc/gtpack/copyright)
    file(GLOB licences ${share}/doc/gtpack/licences/*)
    foreach(licence ${licences})
        cmake_path(GET licence STEM name)
        file(READ ${licence} text)
        file(APPEND ${share}/doc/gtpack/copyright "\n======== ${name} ========\n\n${text}")
    endforeach()
endif()
