# Other people's code: BLAKE3, libdeflate and yyjson, which we compile, and the system's libraries.

option(GTPACK_DOWNLOAD "Download what is not named; OFF takes the system's copies instead" ON)
set(GTPACK_DEPS ${PROJECT_BINARY_DIR}/deps CACHE PATH "Where downloads are kept")
set(GTPACK_BLAKE3_DIR "" CACHE PATH "BLAKE3's c/ folder; downloaded when empty")
set(GTPACK_LIBDEFLATE_DIR "" CACHE PATH "The folder that holds libdeflate.h; downloaded when empty")
set(GTPACK_YYJSON_DIR "" CACHE PATH "The folder that holds yyjson.c; downloaded when empty")

# Unless `variable` names a folder already, points it at `subfolder` of a pinned download.
function(gtpack_download variable name subfolder)
    if(NOT ${variable} AND NOT GTPACK_DOWNLOAD)
        message(FATAL_ERROR "GTPACK_DOWNLOAD is off, so ${variable} must name a copy of "
                            "${subfolder} from ${name}. See docs/building.md.")
    elseif(NOT ${variable})
        execute_process(
            COMMAND ${CMAKE_COMMAND} -E env GTPACK_DEPS=${GTPACK_DEPS}
                    ${PROJECT_SOURCE_DIR}/tools/download ${name} ${CMAKE_SYSTEM_PROCESSOR}
            OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
        set(${variable} ${folder}/${subfolder} PARENT_SCOPE)
    endif()
endfunction()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS tools/downloads.txt)

# BLAKE3's shared library hides the kernels that we call, so the system's copy must be its source.
if(NOT GTPACK_DOWNLOAD AND NOT GTPACK_BLAKE3_DIR)
    file(GLOB folders /usr/share/cargo/registry/blake3-1*/c)
    list(POP_BACK folders GTPACK_BLAKE3_DIR)
endif()
gtpack_download(GTPACK_BLAKE3_DIR blake3 c)

# Every kernel for the architecture is built in; blake3_dispatch.c picks one at run time.
set(blake3_sources blake3.c blake3_dispatch.c blake3_portable.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$")
    foreach(kernel sse2 sse41 avx2 avx512)
        list(APPEND blake3_sources blake3_${kernel}_x86-64_unix.S)
    endforeach()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    list(APPEND blake3_sources blake3_neon.c)
endif()
list(TRANSFORM blake3_sources PREPEND ${GTPACK_BLAKE3_DIR}/)
# This only makes the variable that holds its choice visible, so that a test can try each kernel.
set_source_files_properties(${GTPACK_BLAKE3_DIR}/blake3_dispatch.c PROPERTIES
    COMPILE_DEFINITIONS BLAKE3_TESTING)

add_library(gtpack_third_party OBJECT ${blake3_sources})
target_include_directories(gtpack_third_party SYSTEM PUBLIC ${GTPACK_BLAKE3_DIR})
target_compile_options(gtpack_third_party PRIVATE $<$<CONFIG:Debug>:-O1 -g1>)

# Where nothing is downloaded and no source is named, links the system's library if there is one.
function(gtpack_use_system_copy name header source)
    if(GTPACK_DOWNLOAD OR source)
        return()
    endif()
    find_library(GTPACK_LIB_${name} ${name})
    find_path(GTPACK_INCLUDE_${name} ${header})
    if(GTPACK_LIB_${name} AND GTPACK_INCLUDE_${name})
        target_include_directories(gtpack_third_party SYSTEM INTERFACE ${GTPACK_INCLUDE_${name}})
        set(GTPACK_SYSTEM_${name} ${GTPACK_LIB_${name}} PARENT_SCOPE)
    endif()
endfunction()

# Debian 12's copy predates the wide CRC-32 kernels, and would take as long as BLAKE3 does.
gtpack_use_system_copy(deflate libdeflate.h "${GTPACK_LIBDEFLATE_DIR}")
if(NOT GTPACK_SYSTEM_deflate)
    gtpack_download(GTPACK_LIBDEFLATE_DIR libdeflate-sys libdeflate)
    set(libdeflate_sources adler32.c crc32.c deflate_compress.c deflate_decompress.c utils.c
        zlib_compress.c arm/cpu_features.c x86/cpu_features.c)
    list(TRANSFORM libdeflate_sources PREPEND ${GTPACK_LIBDEFLATE_DIR}/lib/)
    target_sources(gtpack_third_party PRIVATE ${libdeflate_sources})
    target_include_directories(gtpack_third_party SYSTEM PUBLIC ${GTPACK_LIBDEFLATE_DIR})
endif()

gtpack_use_system_copy(yyjson yyjson.h "${GTPACK_YYJSON_DIR}")
if(NOT GTPACK_SYSTEM_yyjson)
    gtpack_download(GTPACK_YYJSON_DIR yyjson yyjson)
    target_sources(gtpack_third_party PRIVATE ${GTPACK_YYJSON_DIR}/yyjson.c)
    target_include_directories(gtpack_third_party SYSTEM PUBLIC ${GTPACK_YYJSON_DIR})
    # Its forced inlining is what makes it fast, and, when instrumented, very slow to compile.
    set(yyjson_options -DYYJSON_DISABLE_UTILS=1 -DYYJSON_DISABLE_NON_STANDARD=1)
    if(GTPACK_SANITIZE OR CMAKE_BUILD_TYPE STREQUAL "Debug")
        list(APPEND yyjson_options -Dyyjson_inline=inline -fno-sanitize=undefined -g1)
    endif()
    set_source_files_properties(${GTPACK_YYJSON_DIR}/yyjson.c PROPERTIES
        COMPILE_OPTIONS "${yyjson_options}")
endif()

# GTPACK_SHARED_LIBS serve libgtpack.so. GTPACK_PROGRAM_LIBS serve the programs, where each
# shared object costs start-up time. Debian's archives suit a PIE, but not a shared library.
set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
foreach(name yaml z zstd utf8proc)
    find_library(GTPACK_LIB_${name} ${name} REQUIRED)
    find_library(GTPACK_ARCHIVE_${name} lib${name}.a)
    list(APPEND GTPACK_SHARED_LIBS ${GTPACK_LIB_${name}})
    if(GTPACK_STATIC_DEPS AND GTPACK_ARCHIVE_${name})
        list(APPEND GTPACK_PROGRAM_LIBS ${GTPACK_ARCHIVE_${name}})
    else()
        list(APPEND GTPACK_PROGRAM_LIBS ${GTPACK_LIB_${name}})
    endif()
endforeach()
set(always_shared ${GTPACK_SYSTEM_deflate} ${GTPACK_SYSTEM_yyjson} Threads::Threads ${CMAKE_DL_LIBS} m)
list(APPEND GTPACK_SHARED_LIBS ${always_shared})
list(APPEND GTPACK_PROGRAM_LIBS ${always_shared})

# Loaded on first use, so only the headers are needed here.
find_path(GTPACK_OPENSSL_INCLUDE openssl/evp.h REQUIRED)
find_path(GTPACK_CURL_INCLUDE curl/curl.h REQUIRED)
target_include_directories(gtpack_third_party SYSTEM INTERFACE
    ${GTPACK_OPENSSL_INCLUDE} ${GTPACK_CURL_INCLUDE})
find_path(GTPACK_SQUASHFS_INCLUDE sqfs/super.h REQUIRED) # LGPL, so it is never linked in.
target_include_directories(gtpack_third_party SYSTEM INTERFACE ${GTPACK_SQUASHFS_INCLUDE})

# Header-only.
find_path(GTPACK_TOML_INCLUDE toml++/toml.h REQUIRED)
target_include_directories(gtpack_third_party SYSTEM INTERFACE ${GTPACK_TOML_INCLUDE})
