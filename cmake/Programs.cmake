# The programs. Each folder src/cli/NAME with a main.c is greentic-NAME, and both use the rest.

add_custom_target(programs DEPENDS gtpack_static)
file(GLOB shared_sources CONFIGURE_DEPENDS src/cli/*.c src/cli/shared/*.c)
file(GLOB mains CONFIGURE_DEPENDS src/cli/*/main.c)

add_library(gtpack_cli STATIC ${shared_sources})
target_include_directories(gtpack_cli PUBLIC src)
target_link_libraries(gtpack_cli PUBLIC gtpack_warnings gtpack_static)

foreach(main ${mains})
    cmake_path(GET main PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c ${folder}/source/*.c ${folder}/audit/*.c)
    add_executable(greentic-${name} ${sources})
    target_link_libraries(greentic-${name} PRIVATE gtpack_cli)
    if(GTPACK_RUNTIME) # The commands in a program's runtime/ folder need the second library.
        file(GLOB sources CONFIGURE_DEPENDS ${folder}/runtime/*.c)
        target_sources(greentic-${name} PRIVATE ${sources})
        target_compile_definitions(greentic-${name} PRIVATE GTPACK_RUNTIME)
        target_link_libraries(greentic-${name} PRIVATE gtpack_runtime_static)
    endif()
    add_dependencies(programs greentic-${name})
endforeach()

# Greentic's manual calls the first program packc. It looks at the name that it was started by.
add_custom_command(TARGET greentic-pack POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink greentic-pack $<TARGET_FILE_DIR:greentic-pack>/packc
    VERBATIM)

# Only so that the linters see it: the tests build it against the installed library.
if(GTPACK_TESTS)
    add_executable(example_verify EXCLUDE_FROM_ALL examples/verify.c)
    target_link_libraries(example_verify PRIVATE gtpack_warnings gtpack_static)
endif()
# The example of embedding, which a test runs.
if(GTPACK_RUNTIME AND GTPACK_TESTS)
    add_executable(example_embed examples/embed.c)
    target_link_libraries(example_embed PRIVATE gtpack_warnings gtpack_runtime_static)
    set_target_properties(example_embed PROPERTIES
        OUTPUT_NAME embed RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
    add_dependencies(programs example_embed)
endif()
