# A script that writes OUTPUT, a C file in which gt_page_files holds the FILES under their NAMES.

set(code "#include \"host/web/page.h\"\n")
foreach(name file IN ZIP_LISTS NAMES FILES)
    string(MAKE_C_IDENTIFIER ${name} array)
    file(READ ${file} bytes HEX)
    string(REGEX REPLACE ".." "0x\\0," bytes "${bytes}")
    string(APPEND code "static const unsigned char ${array}[] = {${bytes}};\n")
    string(APPEND rows "{\"${name}\", {(const char *)${array}, sizeof ${array}}},\n")
endforeach()
file(WRITE ${OUTPUT} "${code}const gt_page_file gt_page_files[] = {\n${rows}{0}};\n")
