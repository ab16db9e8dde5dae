# Embeds the files of src/page/, and the two libraries that they use, in libgtpack-runtime.

set(GTPACK_ADAPTIVECARDS "" CACHE FILEPATH "adaptivecards.min.js; downloaded when empty")
set(GTPACK_MARKDOWN_IT "" CACHE FILEPATH "markdown-it.min.js; downloaded when empty")
# Each script holds other packages. Their licences are downloaded only if the script itself is.
if(NOT GTPACK_ADAPTIVECARDS)
    list(APPEND GTPACK_PAGE_PARTS swiper)
endif()
if(NOT GTPACK_MARKDOWN_IT)
    list(APPEND GTPACK_PAGE_PARTS entities linkify-it mdurl punycode.js uc.micro)
endif()
gtpack_download(GTPACK_ADAPTIVECARDS adaptivecards dist/adaptivecards.min.js)
gtpack_download(GTPACK_MARKDOWN_IT markdown-it dist/markdown-it.min.js)

set(page ${PROJECT_SOURCE_DIR}/src/page)
file(GLOB names CONFIGURE_DEPENDS RELATIVE ${page} ${page}/chat/* ${page}/dev/*)
list(FILTER names INCLUDE REGEX "[.](html|css|js)$")
list(TRANSFORM names PREPEND ${page}/ OUTPUT_VARIABLE files)
list(APPEND names chat/adaptivecards.js chat/markdown-it.js)
list(APPEND files ${GTPACK_ADAPTIVECARDS} ${GTPACK_MARKDOWN_IT})

set(GTPACK_PAGE_SOURCE ${PROJECT_BINARY_DIR}/page_files.c)
add_custom_command(OUTPUT ${GTPACK_PAGE_SOURCE}
    COMMAND ${CMAKE_COMMAND} "-DNAMES=${names}" "-DFILES=${files}" -DOUTPUT=${GTPACK_PAGE_SOURCE}
            -P ${CMAKE_CURRENT_LIST_DIR}/PageFiles.cmake
    DEPENDS ${files} ${CMAKE_CURRENT_LIST_DIR}/PageFiles.cmake
    VERBATIM)
