# What scikit-build-core puts in the wheel beside the module: the files of an installed gtpack. The
# programs go in as they are, so that no Python starts with them.

cmake_minimum_required(VERSION 3.22)
project(gtpack_wheel NONE)
set(GTPACK_TREE "" CACHE PATH "An installed gtpack; built from this checkout when empty")

if(NOT GTPACK_TREE)
    set(GTPACK_TREE ${PROJECT_BINARY_DIR}/tree)
    execute_process(COMMAND tools/setup build
        WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/../.. COMMAND_ERROR_IS_FATAL ANY)
    execute_process(
        COMMAND make install PREFIX=${GTPACK_TREE} BUILD_DIR=${PROJECT_BINARY_DIR}/build
                "CMAKE_ARGS=-DCMAKE_INSTALL_LIBDIR=lib -DGTPACK_TESTS=OFF"
        WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/../.. COMMAND_ERROR_IS_FATAL ANY)
endif()

# A wheel cannot hold links, so each of these names gets a file of its own.
foreach(name greentic-pack greentic-bundle packc)
    file(REAL_PATH ${GTPACK_TREE}/bin/${name} file)
    install(PROGRAMS ${file} DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME ${name})
endforeach()
foreach(name libgtpack.so.0 libgtpack-runtime.so.0)
    file(REAL_PATH ${GTPACK_TREE}/lib/${name} file)
    install(FILES ${file} DESTINATION ${SKBUILD_DATA_DIR}/lib RENAME ${name})
endforeach()
install(DIRECTORY ${GTPACK_TREE}/lib/gtpack DESTINATION ${SKBUILD_DATA_DIR}/lib)
install(DIRECTORY ${GTPACK_TREE}/share DESTINATION ${SKBUILD_DATA_DIR})

find_package(Python REQUIRED COMPONENTS Interpreter)
execute_process(COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/declare.py
                        ${PROJECT_BINARY_DIR}/_declarations.py COMMAND_ERROR_IS_FATAL ANY)
install(FILES ${PROJECT_BINARY_DIR}/_declarations.py DESTINATION gtpack)
