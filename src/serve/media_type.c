/* The media types of files on the web. */
#include "serve/media_type.h"

#include <strings.h>

#include "base/arena.h"

#define UTF8 "; charset=utf-8"

const char *gt_web_media_type(const char *name)
{
    static const char *const types[][2] = {
        {"html", "text/html" UTF8},   {"js", "text/javascript" UTF8},
        {"css", "text/css" UTF8},     {"json", "application/json"},
        {"svg", "image/svg+xml"},     {"png", "image/png"},
        {"avif", "image/avif"},       {"bmp", "image/bmp"},
        {"cbor", "application/cbor"}, {"cjs", "text/javascript" UTF8},
        {"csv", "text/csv" UTF8},     {"gif", "image/gif"},
        {"gz", "application/gzip"},   {"htm", "text/html" UTF8},
        {"ico", "image/x-icon"},      {"jpeg", "image/jpeg"},
        {"jpg", "image/jpeg"},        {"map", "application/json"},
        {"md", "text/markdown" UTF8}, {"mjs", "text/javascript" UTF8},
        {"mp3", "audio/mpeg"},        {"mp4", "video/mp4"},
        {"ogg", "audio/ogg"},         {"otf", "font/otf"},
        {"pdf", "application/pdf"},   {"ttf", "font/ttf"},
        {"txt", "text/plain" UTF8},   {"vtt", "text/vtt" UTF8},
        {"wasm", "application/wasm"}, {"wav", "audio/wav"},
        {"webm", "video/webm"},       {"webmanifest", "application/manifest+json"},
        {"webp", "image/webp"},       {"woff", "font/woff"},
        {"woff2", "font/woff2"},      {"xhtml", "application/xhtml+xml"},
        {"xml", "application/xml"},   {"yaml", "application/yaml"},
        {"yml", "application/yaml"},  {"zip", "application/zip"},
    };
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < GT_COUNT(types); i++)
        if (strcasecmp(dot + 1, types[i][0]) == 0)
            return types[i][1];
    return "application/octet-stream";
}
