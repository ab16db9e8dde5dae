# The programs that bench/ needs. `make bench` builds them.

add_executable(stopwatch EXCLUDE_FROM_ALL bench/stopwatch.c)
target_link_libraries(stopwatch PRIVATE gtpack_warnings)
set(bench_programs stopwatch)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$")
    add_executable(bench_avx2 EXCLUDE_FROM_ALL bench/avx2.c)
    target_include_directories(bench_avx2 PRIVATE src)
    target_link_libraries(bench_avx2 PRIVATE gtpack_warnings gtpack_static gtpack_third_party)
    list(APPEND bench_programs bench_avx2)
endif()

if(GTPACK_RUNTIME)
    foreach(name call host)
        add_executable(bench_${name} EXCLUDE_FROM_ALL bench/${name}.c)
        target_include_directories(bench_${name} PRIVATE src)
        target_link_libraries(bench_${name} PRIVATE
            gtpack_warnings gtpack_runtime_static gtpack_third_party gtpack_wasmtime)
        list(APPEND bench_programs bench_${name})
    endforeach()
endif()

set_target_properties(${bench_programs} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
add_custom_target(bench_programs DEPENDS ${bench_programs})
