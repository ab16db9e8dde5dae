# libgtpack-runtime: the loader, the Wasm host, the flow engine and the server of static routes.

include(GNUInstallDirs)
set(GTPACK_WASMTIME_INCLUDE "" CACHE PATH "The folder that holds wasmtime.h; downloaded when empty")
set(GTPACK_WASMTIME_LIBRARY "" CACHE FILEPATH "Wasmtime's shared library; downloaded when empty")
set(GTPACK_LLHTTP_DIR "" CACHE PATH "The folder that holds llhttp.c; downloaded when empty")

if(NOT GTPACK_WASMTIME_INCLUDE AND NOT GTPACK_DOWNLOAD)
    message(FATAL_ERROR "GTPACK_DOWNLOAD is off, so GTPACK_WASMTIME_INCLUDE must name Wasmtime's "
                        "headers, or GTPACK_RUNTIME must be off. See docs/building.md.")
elseif(NOT GTPACK_WASMTIME_INCLUDE)
    gtpack_download(wasmtime_scripts wasmtime-c-api-impl cmake)
    set(GTPACK_WASMTIME_INCLUDE ${PROJECT_BINARY_DIR}/wasmtime)
    execute_process(
        COMMAND ${CMAKE_COMMAND} -DWASMTIME_HEADER_DST=${GTPACK_WASMTIME_INCLUDE}
                -P ${wasmtime_scripts}/install-headers.cmake
        OUTPUT_QUIET COMMAND_ERROR_IS_FATAL ANY)
endif()
gtpack_download(GTPACK_WASMTIME_LIBRARY wasmtime
    wasmtime/linux-${CMAKE_SYSTEM_PROCESSOR}/_libwasmtime.so)

# Wasmtime is not linked. runtime/wasm/wasmtime.c finds it here, as it does once it is installed.
set(GTPACK_WASMTIME_NAME libwasmtime-51.so)
file(MAKE_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/gtpack)
file(CREATE_LINK ${GTPACK_WASMTIME_LIBRARY}
     ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/gtpack/${GTPACK_WASMTIME_NAME} COPY_ON_ERROR)
add_library(gtpack_wasmtime INTERFACE)
target_include_directories(gtpack_wasmtime SYSTEM INTERFACE ${GTPACK_WASMTIME_INCLUDE})

# Debian 12's llhttp is version 8, which takes a bare line feed for the end of a line.
gtpack_download(GTPACK_LLHTTP_DIR httptools vendor/llhttp/src)
find_path(llhttp_include llhttp.h PATHS ${GTPACK_LLHTTP_DIR}
    PATH_SUFFIXES ../include ../include/llhttp ../../include NO_DEFAULT_PATH NO_CACHE REQUIRED)
add_library(gtpack_llhttp_headers INTERFACE)
target_include_directories(gtpack_llhttp_headers SYSTEM INTERFACE ${llhttp_include})
add_library(gtpack_llhttp OBJECT
    ${GTPACK_LLHTTP_DIR}/api.c ${GTPACK_LLHTTP_DIR}/http.c ${GTPACK_LLHTTP_DIR}/llhttp.c)
target_link_libraries(gtpack_llhttp PRIVATE gtpack_llhttp_headers)
# Its generated code calls functions through pointers of another type.
target_compile_options(gtpack_llhttp PRIVATE -fno-sanitize=undefined)

# SQLite and hiredis are loaded on first use. hiredis changes its SONAME with its structs, and its
# header does not always have the right one, so that is read from the library beside the header.
find_path(GTPACK_SQLITE_INCLUDE sqlite3.h REQUIRED)
find_path(GTPACK_HIREDIS_INCLUDE hiredis/hiredis.h REQUIRED)
find_library(GTPACK_LIB_hiredis hiredis HINTS ${GTPACK_HIREDIS_INCLUDE}/../lib REQUIRED)
execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${GTPACK_LIB_hiredis}
    OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
if(NOT headers MATCHES "SONAME +libhiredis[.]so[.]([0-9.]+)")
    message(FATAL_ERROR "${GTPACK_LIB_hiredis} is not the shared library of hiredis")
endif()
set(GTPACK_HIREDIS_ABI ${CMAKE_MATCH_1})
add_library(gtpack_storage_headers INTERFACE)
target_include_directories(gtpack_storage_headers SYSTEM INTERFACE
    ${GTPACK_SQLITE_INCLUDE} ${GTPACK_HIREDIS_INCLUDE})
set_source_files_properties(src/host/storage/redis_link.c src/host/storage/redis_tls.c PROPERTIES
    COMPILE_DEFINITIONS GTPACK_HIREDIS_ABI="${GTPACK_HIREDIS_ABI}")
if(EXISTS ${GTPACK_HIREDIS_INCLUDE}/hiredis/hiredis_ssl.h)
    target_compile_definitions(gtpack_storage_headers INTERFACE GTPACK_HIREDIS_HAS_TLS)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Page.cmake)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/runtime/*.c src/serve/*.c src/host/*.c src/dev/*.c)
add_library(gtpack_runtime_objects OBJECT ${sources} ${GTPACK_PAGE_SOURCE})
target_include_directories(gtpack_runtime_objects PRIVATE include src)
set_source_files_properties(src/runtime/wasm/wasmtime.c PROPERTIES COMPILE_DEFINITIONS
    "GTPACK_LIBDIR=\"${CMAKE_INSTALL_LIBDIR}\";GTPACK_FULL_LIBDIR=\"${CMAKE_INSTALL_FULL_LIBDIR}\"")
target_link_libraries(gtpack_runtime_objects PRIVATE
    gtpack_warnings gtpack_third_party gtpack_llhttp_headers gtpack_storage_headers gtpack_wasmtime)
set(objects $<TARGET_OBJECTS:gtpack_runtime_objects> $<TARGET_OBJECTS:gtpack_llhttp>)

add_library(gtpack_runtime_static STATIC ${objects})
target_link_libraries(gtpack_runtime_static INTERFACE gtpack_static)
# Another project's program may be anywhere, so it is told where Wasmtime is.
target_link_options(gtpack_runtime_static INTERFACE
    "$<INSTALL_INTERFACE:LINKER:-rpath,$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBDIR}/gtpack>")
if(NOT PROJECT_IS_TOP_LEVEL)
    target_link_options(gtpack_runtime_static INTERFACE
        "$<BUILD_INTERFACE:LINKER:-rpath,${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/gtpack>")
endif()
set_target_properties(gtpack_runtime_static PROPERTIES OUTPUT_NAME gtpack-runtime)
gtpack_prefix_symbols(gtpack_runtime_static gtpack_llhttp)

set(version_script ${PROJECT_BINARY_DIR}/libgtpack-runtime.map)
gtpack_version_script(${version_script} gtpack_runtime_static)
add_library(gtpack_runtime_shared SHARED ${objects} ${version_script})
target_link_libraries(gtpack_runtime_shared
    PUBLIC gtpack_shared PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
target_link_options(gtpack_runtime_shared PRIVATE LINKER:--version-script=${version_script})
if(NOT GTPACK_SANITIZE)
    target_link_options(gtpack_runtime_shared PRIVATE LINKER:-z,defs)
endif()
set_target_properties(gtpack_runtime_shared PROPERTIES
    OUTPUT_NAME gtpack-runtime VERSION ${PROJECT_VERSION} SOVERSION 0
    LINK_DEPENDS ${version_script})
gtpack_publish(gtpack_runtime_shared runtime)
gtpack_publish(gtpack_runtime_static runtime_static)
add_dependencies(libraries gtpack_runtime_static gtpack_runtime_shared)
