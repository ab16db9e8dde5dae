/* The names of a ZIP's entries: how we decode them, and how other readers may spell them. */
#include <errno.h>
#include <iconv.h>

#include "archive/zip/zip_format.h"
#include "base/index.h"
#include "base/text/text.h"

static bool is_ascii(char c)
{
    return !(c & 0x80);
}

bool gt_zip_needs_utf8_flag(const char *name)
{
    while (*name && is_ascii(*name))
        name++;
    return *name;
}

static bool is_unmarked(const gt_zip_record *record)
{
    return !(record->fields.flags & GT_ZIP_FLAG_UTF8) &&
           gt_zip_needs_utf8_flag(record->stored_name);
}

/* unzip overlooks the mark in a DOS or old WinZip record that has no extra field. */
static bool is_marked_in_vain(const gt_zip_record *record)
{
    enum {
        OLD_WINZIP = 11 << 8 | 50
    };
    return (record->made_by >> 8 == 0 || record->made_by == OLD_WINZIP) &&
           !record->fields.extra_size && gt_zip_needs_utf8_flag(record->stored_name);
}

/* Windows writes names in the DOS code page unless they need more. NULL if it cannot be read. */
static const char *from_code_page(gt_arena *arena, const char *name)
{
    size_t in_left = strlen(name), out_left = 3 * in_left;
    char *in = (char *)gt_arena_text(arena, name), *decoded = gt_arena_bytes(arena, out_left);
    if (!decoded || !*in)
        return NULL;
    iconv_t converter = iconv_open("UTF-8", "CP437");
    if ((intptr_t)converter == -1) {
        if (errno == ENOMEM)
            gt_arena_mark_failed(arena);
        return NULL;
    }
    char *out = decoded;
    const bool whole = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    *out = '\0';
    return whole ? decoded : NULL;
}

static gt_str with_slashes(gt_arena *arena, gt_str name)
{
    char *copy = gt_arena_bytes(arena, name.size);
    if (!copy)
        return name;
    for (size_t i = 0; i < name.size; i++)
        copy[i] = (char)(name.data[i] == '\\' ? '/' : name.data[i]);
    return (gt_str){copy, name.size};
}

static const char *skip_non_ascii(const char *text)
{
    while (!is_ascii(*text))
        text++;
    return text;
}

/* Whether two names could be one name in two code pages: they differ only outside ASCII. */
static bool differ_only_outside_ascii(const char *a, const char *b)
{
    while (*a && is_ascii(*a) == is_ascii(*b) && (!is_ascii(*a) || *a == *b)) {
        const bool in_ascii = is_ascii(*a);
        a = in_ascii ? a + 1 : skip_non_ascii(a);
        b = in_ascii ? b + 1 : skip_non_ascii(b);
    }
    return !*a && !*b;
}

bool gt_zip_alias_agrees(const gt_zip_record *record, gt_str alias, gt_str name)
{
    if (!alias.data)
        return true;
    const unsigned char *at = (const unsigned char *)alias.data + 1; /* after the version */
    return gt_zip_take(&at, 4) == gt_crc32(0, record->stored_name, record->fields.name_size) &&
           gt_str_equal(gt_str_skip(alias, GT_ZIP_UNICODE_NAME_AT), name);
}

/* A name that is not UTF-8 is in a code page. Its alias, if it has one, tells what it means. */
static const char *decode(gt_arena *arena, const char *stored, gt_str alias)
{
    if (!alias.data)
        return from_code_page(arena, stored);
    const char *name = gt_arena_str(arena, gt_str_skip(alias, GT_ZIP_UNICODE_NAME_AT));
    return differ_only_outside_ascii(stored, name) ? name : NULL;
}

gt_status gt_zip_decode_name(const gt_task *task, gt_archive *archive, const gt_zip_record *record,
                             gt_str alias, gt_str *name)
{
    *name = (gt_str){record->stored_name, record->fields.name_size};
    if (is_unmarked(record) && !gt_utf8_is_valid(*name) && strlen(name->data) == name->size) {
        const char *decoded = decode(task->arena, record->stored_name, alias);
        GT_TRY(gt_arena_check(task->arena, task->error));
        *name = decoded ? gt_str_of(decoded) : *name;
    }
    if (!gt_zip_alias_agrees(record, alias, *name))
        return gt_zip_fail(&archive->input, record, "has a second, different name", task->error);
    if (memchr(name->data, '\\', name->size)) {
        gt_archive_note_oddity(archive, record->stored_name, "has backslashes in its name");
        *name = with_slashes(task->arena, *name);
    }
    return GT_OK;
}

static bool is_control(char c)
{
    return (unsigned char)c < ' ' || c == 0x7F;
}

/* unzip drops control characters, and a version suffix such as ";1". NULL if it keeps the name. */
static const char *as_unzip_spells(gt_arena *arena, const char *name)
{
    const char *at = name;
    while (!is_control(*at) && *at != ';')
        at++;
    char *spelling = *at ? gt_arena_bytes(arena, strlen(name)) : NULL, *end = spelling;
    if (!spelling)
        return NULL;
    for (at = name; *at; at++)
        if (!is_control(*at))
            *end++ = *at;
    *end = '\0';
    char *suffix = strrchr(spelling, ';');
    if (suffix && !suffix[1 + strspn(suffix + 1, "0123456789")])
        *suffix = '\0';
    return gt_text_is(spelling, name) ? NULL : spelling;
}

/* The names that the entries take with any reader. Most archives never need to fill it. */
typedef struct spellings {
    gt_arena *arena;
    const gt_names *names;
    gt_index owners;   /* from a spelling to the position of its entry */
    const char *clash; /* an entry that some reader puts in the place of another */
} spellings;

static void add_spelling(spellings *self, size_t position, const char *spelling)
{
    const gt_names *names = self->names;
    if (!spelling || self->clash)
        return;
    if (!self->owners.root)
        for (size_t i = 0; i < names->count; i++)
            gt_index_add(&self->owners, self->arena, gt_str_of(names->at(names->array, i)), i);
    if (gt_index_add(&self->owners, self->arena, gt_str_of(spelling), position) != position)
        self->clash = names->at(names->array, position);
}

static const char *name_of_entry(const void *entries, size_t position)
{
    return ((const gt_archive_entry *)entries)[position].info.name;
}

gt_status gt_zip_check_spellings(const gt_task *task, gt_archive *archive)
{
    const gt_names names = {archive->entries, archive->count, name_of_entry};
    spellings found = {task->arena, &names};
    const char *unmarked = NULL;
    for (size_t i = 0; i < archive->count; i++) {
        const gt_zip_record *record = archive->entries[i].detail;
        add_spelling(&found, i, as_unzip_spells(task->arena, name_of_entry(archive->entries, i)));
        if (is_unmarked(record))
            add_spelling(&found, i, from_code_page(task->arena, record->stored_name));
        if (!unmarked && (is_unmarked(record) || is_marked_in_vain(record)))
            unmarked = name_of_entry(archive->entries, i);
    }
    GT_TRY(gt_arena_check(task->arena, task->error));
    if (found.clash)
        gt_archive_note_oddity(archive, found.clash,
                               "has a name that some readers take for another entry's");
    else if (unmarked)
        gt_warn(task, "PACK_NAME_UNMARKED", archive->input.name, 0,
                "the name \"%s\" is not marked as UTF-8 for every reader, so some may misspell it",
                unmarked);
    return GT_OK;
}

gt_status gt_zip_check_names_to_write(const gt_task *task, const gt_names *names)
{
    spellings found = {task->arena, names};
    for (size_t i = 0; i < names->count; i++) {
        const char *name = names->at(names->array, i);
        if (strlen(name) > UINT16_MAX)
            return gt_fail(task->error, GT_ERR_INVALID,
                           "a ZIP cannot hold a name as long as \"%s\"", name);
        add_spelling(&found, i, as_unzip_spells(task->arena, name));
    }
    if (found.clash)
        return gt_hint(gt_fail(task->error, GT_ERR_INVALID,
                               "unzip would unpack \"%s\" in the place of another file",
                               found.clash),
                       task->error, "rename it: unzip drops control characters and a final \";1\"");
    return gt_arena_check(task->arena, task->error);
}
