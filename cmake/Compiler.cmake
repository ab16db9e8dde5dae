# How everything is compiled and linked. Our own code also links gtpack_warnings.

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
include(CheckPIESupported)
check_pie_supported(LANGUAGES C CXX)

# With paths made relative, checkouts in different folders share one cache.
find_program(GTPACK_CCACHE ccache)
if(GTPACK_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_C_COMPILER_LAUNCHER)
    set(CMAKE_C_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${GTPACK_CCACHE})
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_C_COMPILER_LAUNCHER})
endif()
add_compile_options(-ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)

add_compile_options(-ffunction-sections -fdata-sections -fno-semantic-interposition)
add_link_options(LINKER:--gc-sections,--as-needed,-z,relro,-z,now,-z,noexecstack)

if(GTPACK_SANITIZE)
    add_compile_options(-fsanitize=${GTPACK_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer -g)
    add_link_options(-fsanitize=${GTPACK_SANITIZE})
    if(GTPACK_SANITIZE MATCHES "address") # Clang does not define __SANITIZE_ADDRESS__.
        set_source_files_properties(src/base/arena.c PROPERTIES
            COMPILE_DEFINITIONS GT_ARENA_EXACT_BLOCKS)
    endif()
elseif(NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
    add_compile_options(-fstack-protector-strong -fstack-clash-protection)
    # It needs the optimiser, which a project that embeds us may leave off.
    if(CMAKE_BUILD_TYPE AND NOT CMAKE_C_FLAGS MATCHES "_FORTIFY_SOURCE")
        add_compile_options(-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)
    endif()
endif()

if(GTPACK_COVERAGE)
    add_link_options(--coverage)
    set(coverage_options --coverage -fprofile-update=atomic)
endif()

set(c_warnings -Wstrict-prototypes -Wmissing-prototypes -Wold-style-definition
               -Werror=implicit-function-declaration -Werror=incompatible-pointer-types)
add_library(gtpack_warnings INTERFACE)
target_compile_definitions(gtpack_warnings INTERFACE
    _GNU_SOURCE _FILE_OFFSET_BITS=64 GTPACK_WARN_OF_DROPPED_STATUS)
target_compile_options(gtpack_warnings INTERFACE
    -Wall -Wextra -Wshadow -Wconversion -Wformat=2 -Wvla -Wundef -Wwrite-strings
    -Wpointer-arith -Wimplicit-fallthrough
    ${coverage_options}
    -Wno-missing-field-initializers # Fields left out of an initialiser are meant to be zero.
    "$<$<COMPILE_LANGUAGE:C>:${c_warnings}>"
    $<$<BOOL:${GTPACK_WERROR}>:-Werror>)
