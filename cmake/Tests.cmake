# Each tests/SUBJECT/test_NAME.c is a cmocka program, which CTest knows as NAME. Any of them may use
# the code in tests/support/.

find_library(GTPACK_LIB_cmocka cmocka REQUIRED)
file(GLOB tests CONFIGURE_DEPENDS tests/*/test_*.c)
file(GLOB_RECURSE support CONFIGURE_DEPENDS tests/support/*.c)
if(NOT GTPACK_RUNTIME)
    list(FILTER tests EXCLUDE REGEX "/tests/(runtime|serve|host)/[^/]*$|/test_fault_(testing|hosting|secrets|storage)")
    list(FILTER support EXCLUDE REGEX "/storages[.]c$")
endif()

add_library(gtpack_testing INTERFACE)
target_include_directories(gtpack_testing INTERFACE src tests/support)
target_compile_definitions(gtpack_testing INTERFACE GTPACK_TESTS_DIR="${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(gtpack_testing INTERFACE
    gtpack_cli gtpack_static gtpack_third_party ${GTPACK_LIB_cmocka})
if(GTPACK_RUNTIME)
    target_link_libraries(gtpack_testing INTERFACE
        gtpack_runtime_static gtpack_llhttp_headers gtpack_storage_headers gtpack_wasmtime)
endif()
if(support)
    add_library(gtpack_test_support STATIC EXCLUDE_FROM_ALL ${support})
    target_link_libraries(gtpack_test_support PRIVATE gtpack_testing)
endif()

# In a test_fault* program, each call that faults/inject.c can make fail goes through that file.
set(injector ${PROJECT_SOURCE_DIR}/tests/support/faults/inject.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${injector})
file(STRINGS ${injector} wrapped REGEX "^WRAP")
list(TRANSFORM wrapped REPLACE "^[A-Z_]+\\(([A-Za-z0-9_]+),.*" "LINKER:--wrap=\\1")

add_custom_target(unit_tests)
foreach(source ${tests})
    cmake_path(GET source STEM program)
    string(REGEX REPLACE "^test_" "" name ${program})
    add_executable(${program} ${source})
    target_link_libraries(${program} PRIVATE
        $<TARGET_NAME_IF_EXISTS:gtpack_test_support> gtpack_testing)
    set_target_properties(${program} PROPERTIES
        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    if(name MATCHES "^fault")
        target_link_options(${program} PRIVATE ${wrapped} LINKER:--undefined=fault_arm)
    endif()
    add_dependencies(unit_tests ${program})
    add_test(NAME ${name} COMMAND ${program})
    set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endforeach()
# Its vectors are wider than the registers, which matters only to calls between libraries.
target_compile_options(test_lanes PRIVATE -Wno-psabi)
