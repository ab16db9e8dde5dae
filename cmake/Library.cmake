# libgtpack: every source in the layers' folders, compiled once for both libraries.

set(patterns base value crypto archive draft answers trust flow pack check fetch source build bundle workspace)
list(TRANSFORM patterns REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/\\0/*.c")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
list(APPEND sources src/value/codec/toml.cpp)
# Nearly all of it is toml++, which is slow to compile and only ever reads one small file.
set_source_files_properties(src/value/codec/toml.cpp PROPERTIES
    COMPILE_OPTIONS "-fno-sanitize=undefined;$<IF:$<CONFIG:Debug>,-g1,-O1>")

add_library(gtpack_objects OBJECT ${sources})
target_include_directories(gtpack_objects PRIVATE include src)
target_compile_definitions(gtpack_objects PRIVATE GTPACK_VERSION="${PROJECT_VERSION}")
target_link_libraries(gtpack_objects PRIVATE gtpack_warnings gtpack_third_party)
set(objects $<TARGET_OBJECTS:gtpack_objects> $<TARGET_OBJECTS:gtpack_third_party>)

# What users of the installed libgtpack.a link with, by name, as their machine may differ from ours.
set(GTPACK_LINK_FLAGS ${GTPACK_SHARED_LIBS} stdc++)
list(TRANSFORM GTPACK_LINK_FLAGS REPLACE "^Threads::Threads$" pthread)
list(TRANSFORM GTPACK_LINK_FLAGS REPLACE "^.*/lib([^/]+)[.](so|a)$" "\\1")
list(TRANSFORM GTPACK_LINK_FLAGS PREPEND -l)

add_library(gtpack_static STATIC ${objects})
target_include_directories(gtpack_static INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gtpack_static INTERFACE
    "$<BUILD_INTERFACE:${GTPACK_PROGRAM_LIBS}>" "$<INSTALL_INTERFACE:${GTPACK_LINK_FLAGS}>")
if(NOT PROJECT_IS_TOP_LEVEL) # A project in C alone would leave it out.
    target_link_libraries(gtpack_static INTERFACE stdc++)
elseif(GTPACK_STATIC_DEPS AND NOT GTPACK_SANITIZE) # Loading the C++ runtime would cost a millisecond.
    target_link_options(gtpack_static INTERFACE
        "$<BUILD_INTERFACE:-static-libstdc++;-static-libgcc>")
endif()
set_target_properties(gtpack_static PROPERTIES OUTPUT_NAME gtpack)

# Gives names of our own to all that the object library `theirs` puts in the static `library`.
function(gtpack_prefix_symbols library theirs)
    add_custom_command(TARGET ${library} POST_BUILD
        COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJCOPY=${CMAKE_OBJCOPY}
                "-DOBJECTS=$<TARGET_OBJECTS:${theirs}>" -DLIBRARY=$<TARGET_FILE:${library}>
                -P ${PROJECT_SOURCE_DIR}/cmake/PrefixSymbols.cmake
        VERBATIM)
endfunction()
gtpack_prefix_symbols(gtpack_static gtpack_third_party)

file(GLOB public_headers CONFIGURE_DEPENDS include/gtpack/*.h)

# Writes the version script `output` for the static `library`. A third argument names our other
# static library, for which it also exports whatever that one uses.
function(gtpack_version_script output library)
    if(ARGN)
        set(client -DCLIENT=$<TARGET_FILE:${ARGN}>)
    endif()
    add_custom_command(OUTPUT ${output}
        COMMAND ${CMAKE_COMMAND} "-DHEADERS=${public_headers}" -DOUTPUT=${output} -DNM=${CMAKE_NM}
                -DLIBRARY=$<TARGET_FILE:${library}> -DVERSION=${PROJECT_VERSION} ${client}
                -P ${PROJECT_SOURCE_DIR}/cmake/VersionScript.cmake
        DEPENDS ${public_headers} ${library} ${ARGN} cmake/VersionScript.cmake
        VERBATIM)
endfunction()

set(version_script ${PROJECT_BINARY_DIR}/libgtpack.map)
if(GTPACK_RUNTIME)
    gtpack_version_script(${version_script} gtpack_static gtpack_runtime_static)
else()
    gtpack_version_script(${version_script} gtpack_static)
endif()

add_library(gtpack_shared SHARED ${objects} ${version_script})
target_include_directories(gtpack_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gtpack_shared PRIVATE ${GTPACK_SHARED_LIBS})
target_link_options(gtpack_shared PRIVATE LINKER:--version-script=${version_script})
if(NOT GTPACK_SANITIZE) # Clang leaves a sanitizer's symbols for the program to supply.
    target_link_options(gtpack_shared PRIVATE LINKER:-z,defs,--no-undefined-version)
endif()
set_target_properties(gtpack_shared PROPERTIES
    OUTPUT_NAME gtpack VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${version_script})

# Other projects know a library as gtpack::NAME, whether it is installed or a part of their build.
function(gtpack_publish target name)
    add_library(gtpack::${name} ALIAS ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
endfunction()
gtpack_publish(gtpack_shared gtpack)
gtpack_publish(gtpack_static gtpack_static)

add_custom_target(libraries DEPENDS gtpack_static gtpack_shared)
