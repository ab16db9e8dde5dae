# Each fuzz/NAME.c is a program: a libFuzzer target where the sanitizers include fuzzer-no-link, and
# otherwise a test, which CTest knows as fuzz_NAME, that replays the files in fuzz/corpus/NAME/.

file(GLOB targets CONFIGURE_DEPENDS fuzz/*.c)
if(NOT GTPACK_RUNTIME)
    list(FILTER targets EXCLUDE REGEX "/(redis_url|request|survey|target)[.]c$")
endif()
set(tree_targets bundle flow manifest routes) # Their inputs are mutated value by value.

add_library(gtpack_fuzzing STATIC EXCLUDE_FROM_ALL fuzz/support/fuzz.c fuzz/support/packs.c)
target_include_directories(gtpack_fuzzing PUBLIC src fuzz)
target_link_libraries(gtpack_fuzzing PUBLIC gtpack_warnings gtpack_third_party gtpack_static)
foreach(part mutate replay)
    add_library(gtpack_fuzz_${part} OBJECT EXCLUDE_FROM_ALL fuzz/support/${part}.c)
    target_link_libraries(gtpack_fuzz_${part} PRIVATE gtpack_fuzzing)
endforeach()

if(GTPACK_SANITIZE MATCHES "fuzzer-no-link")
    set(fuzzing ON)
    set_source_files_properties(src/value/codec/toml.cpp PROPERTIES COMPILE_OPTIONS "") # UBSan sees toml++.
endif()

foreach(source ${targets})
    cmake_path(GET source STEM name)
    add_executable(fuzz_${name} ${source})
    target_link_libraries(fuzz_${name} PRIVATE gtpack_fuzzing)
    if(name MATCHES "^(redis_url|request|survey|target)$")
        target_link_libraries(fuzz_${name} PRIVATE gtpack_runtime_static gtpack_llhttp_headers)
    endif()
    set_target_properties(fuzz_${name} PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    if(fuzzing)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
        if(name IN_LIST tree_targets)
            target_link_libraries(fuzz_${name} PRIVATE gtpack_fuzz_mutate)
        endif()
    else()
        target_link_libraries(fuzz_${name} PRIVATE gtpack_fuzz_replay)
        add_dependencies(unit_tests fuzz_${name})
        add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${PROJECT_SOURCE_DIR}/fuzz/corpus/${name})
        set_tests_properties(fuzz_${name} PROPERTIES TIMEOUT 600)
    endif()
endforeach()
