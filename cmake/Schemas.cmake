# Turns each schemas/NAME.schema.json into NAME.schema.inc, its bytes as a C initialiser, so that
# `new` and `init` need no installed file. The wizard's built-in catalog becomes catalog.inc.

file(GLOB schemas CONFIGURE_DEPENDS schemas/*.schema.json src/build/wizard/catalog.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${schemas})
foreach(schema ${schemas})
    cmake_path(GET schema STEM LAST_ONLY name)
    file(READ ${schema} bytes HEX)
    string(REGEX REPLACE ".." "0x\\0," bytes ${bytes})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/schemas/${name}.inc CONTENT "${bytes}\n")
endforeach()
set_property(SOURCE src/value/schema/editor.c src/workspace/wizard/schema.c
    src/build/wizard/catalog.c src/build/wizard/schema.c
    PROPERTY INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/schemas)
