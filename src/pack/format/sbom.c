/* Reads and writes greentic-sbom-v1. The CBOR one is streamed: it may list a million files. */
#include "pack/format/sbom.h"

#include "value/codec/cbor_stream.h"
#include "value/codec/codec.h"

typedef struct reading {
    const gt_task *task;
    const char *name;
    gt_sbom_visitor visit;
    void *user;
    bool has_unknown_keys;
} reading;

static gt_status check_header(const reading *self, gt_str format, bool has_files)
{
    if (!gt_str_is(format, GT_SBOM_FORMAT))
        return gt_fail_at(self->task->error, GT_ERR_INVALID, self->name, 0,
                          "its format is \"%.*s\", not \"" GT_SBOM_FORMAT "\"",
                          GT_STR_ARGS(format));
    if (!has_files)
        return gt_fail_at(self->task->error, GT_ERR_INVALID, self->name, 0,
                          "it has no list of files");
    return GT_OK;
}

static gt_status visit_line(const reading *self, const gt_sbom_line *line, bool has_size)
{
    if (!line->path.size || !line->digest.size || !has_size)
        return gt_fail_at(self->task->error, GT_ERR_INVALID, self->name, 0,
                          "a listed file lacks its path, size or hash_blake3");
    self->visit(self->user, line);
    return GT_OK;
}

/* A key that repeats could mean one thing to us and another to the next reader. */
static gt_status read_once(gt_cbor_reader *reader, gt_cbor_kind kind, gt_cbor_item *item)
{
    if (item->kind != GT_CBOR_NULL)
        return gt_fail_at(reader->task->error, GT_ERR_INVALID, reader->file, 0,
                          "a key is repeated");
    return gt_cbor_expect(reader, kind, item);
}

static gt_status skip_unknown(reading *self, gt_cbor_reader *reader)
{
    self->has_unknown_keys = true;
    return gt_cbor_skip(reader);
}

static gt_status read_cbor_line(reading *self, gt_cbor_reader *reader)
{
    const gt_cbor_item unread = {.kind = GT_CBOR_NULL, .str = GT_STR("")};
    gt_cbor_item map, key, path = unread, media_type = unread, digest = unread, size = unread;
    GT_TRY(gt_cbor_expect(reader, GT_CBOR_MAP, &map));
    while (gt_cbor_more(reader, &map)) {
        GT_TRY(gt_cbor_expect(reader, GT_CBOR_TEXT, &key));
        if (gt_str_equal(key.str, GT_STR("path")))
            GT_TRY(read_once(reader, GT_CBOR_TEXT, &path));
        else if (gt_str_equal(key.str, GT_STR("size")))
            GT_TRY(read_once(reader, GT_CBOR_UINT, &size));
        else if (gt_str_equal(key.str, GT_STR("media_type")))
            GT_TRY(read_once(reader, GT_CBOR_TEXT, &media_type));
        else if (gt_str_equal(key.str, GT_STR("hash_blake3")))
            GT_TRY(read_once(reader, GT_CBOR_TEXT, &digest));
        else
            GT_TRY(skip_unknown(self, reader));
    }
    return visit_line(self, &(gt_sbom_line){path.str, media_type.str, digest.str, size.number},
                      size.kind == GT_CBOR_UINT);
}

static gt_status read_cbor(reading *self, gt_str bytes)
{
    gt_cbor_reader reader = gt_cbor_begin(self->task, bytes, self->name);
    gt_cbor_item map, key, format = {.kind = GT_CBOR_NULL, .str = GT_STR("")}, files = format;
    GT_TRY(gt_cbor_expect(&reader, GT_CBOR_MAP, &map));
    while (gt_cbor_more(&reader, &map)) {
        GT_TRY(gt_cbor_expect(&reader, GT_CBOR_TEXT, &key));
        if (gt_str_is(key.str, "format")) {
            GT_TRY(read_once(&reader, GT_CBOR_TEXT, &format));
        } else if (gt_str_is(key.str, "files")) {
            GT_TRY(read_once(&reader, GT_CBOR_LIST, &files));
            while (gt_cbor_more(&reader, &files))
                GT_TRY(read_cbor_line(self, &reader));
        } else {
            GT_TRY(skip_unknown(self, &reader));
        }
    }
    GT_TRY(gt_cbor_end(&reader));
    /* Skipping does not notice a repeated key, but the parser of whole documents does. */
    const gt_value *whole;
    if (self->has_unknown_keys)
        GT_TRY(gt_cbor_parse(self->task, bytes, self->name, &whole));
    return check_header(self, format.str, files.kind == GT_CBOR_LIST);
}

static gt_status read_json(const reading *self, gt_str bytes)
{
    const gt_value *document;
    GT_TRY(gt_json_parse(self->task, bytes, self->name, &document));
    const gt_value *files = gt_get(document, "files");
    GT_TRY(check_header(self, gt_value_str(gt_get(document, "format")),
                        gt_value_type(files) == GT_LIST));
    GT_EACH_ITEM (file, files) {
        gt_sbom_line line = {.path = gt_value_str(gt_get(file, "path")),
                             .media_type = gt_value_str(gt_get(file, "media_type")),
                             .digest = gt_value_str(gt_get(file, "hash_blake3"))};
        const bool has_size = gt_value_uint(gt_get(file, "size"), &line.size);
        GT_TRY(visit_line(self, &line, has_size));
    }
    return GT_OK;
}

gt_status gt_sbom_read(const gt_task *task, const char *name, gt_str bytes, gt_sbom_visitor visit,
                       void *user)
{
    reading self = {task, name, visit, user};
    return gt_ends_with(name, ".cbor") ? read_cbor(&self, bytes) : read_json(&self, bytes);
}

static const char *media_type_of(const gt_item *item)
{
    return item->media_type ? item->media_type : GT_MEDIA_TYPE_OPAQUE;
}

/* Keys are in canonical order. */
gt_status gt_sbom_write(const gt_task *task, gt_item *const *items, size_t count, gt_str *bytes)
{
    GT_AUTO(gt_buffer) out = {0};
    gt_cbor_add_map(&out, 2);
    gt_cbor_add_text(&out, GT_STR("files"));
    gt_cbor_add_list(&out, count);
    for (size_t i = 0; i < count; i++) {
        gt_cbor_add_map(&out, 4);
        gt_cbor_add_text(&out, GT_STR("path"));
        gt_cbor_add_text(&out, gt_str_of(items[i]->name));
        gt_cbor_add_text(&out, GT_STR("size"));
        gt_cbor_add_uint(&out, items[i]->size);
        gt_cbor_add_text(&out, GT_STR("media_type"));
        gt_cbor_add_text(&out, gt_str_of(media_type_of(items[i])));
        gt_cbor_add_text(&out, GT_STR("hash_blake3"));
        gt_cbor_add_text(&out, gt_str_of(gt_hash_hex(&items[i]->digest).text));
    }
    gt_cbor_add_text(&out, GT_STR("format"));
    gt_cbor_add_text(&out, GT_STR(GT_SBOM_FORMAT));
    *bytes = gt_buffer_keep(&out, task->arena);
    GT_TRY(gt_arena_check(task->arena, task->error));
    return gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, bytes->size, GT_SBOM_CBOR_ENTRY);
}

void gt_sbom_digest_line(gt_hasher *hasher, const char *path, const char *hex_digest)
{
    gt_hasher_add(hasher, path, strlen(path));
    gt_hasher_add(hasher, "\n", 1);
    gt_hasher_add(hasher, hex_digest, GT_HASH_HEX_SIZE - 1);
}
