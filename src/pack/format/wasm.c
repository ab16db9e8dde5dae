/* Steps over a Wasm file's sections, reading only the exports. */
#include "pack/format/wasm.h"

#include "archive/entry/input.h"
#include "base/text/text.h"

enum {
    PREAMBLE_SIZE = 8,
    SECTION_EXPORT = 11,
    SORT_CORE = 0,
    SORT_VALUE = 2,
    SORT_TYPE = 3,
    SORT_INSTANCE = 5,
    NAME_WITH_OPTIONS = 2,
    WINDOW_SIZE = 4096
};

/* Reads through a window. Past the end, or after a failure, it gives zeroes and sets `broken`. */
typedef struct cursor {
    const gt_task *task;
    const gt_input *input;
    uint64_t at, size;
    bool broken;
    gt_status status;
    uint64_t window_start, window_end;
    unsigned char window[WINDOW_SIZE];
} cursor;

static unsigned next_byte(cursor *in)
{
    in->broken |= in->at >= in->size;
    if (!in->broken && in->at >= in->window_end) {
        in->window_start = in->at;
        in->window_end = GT_MIN(in->size, in->at + WINDOW_SIZE);
        in->status =
            gt_input_read(in->input, in->window, in->window_end - in->at, in->at, in->task->error);
        in->broken = in->status != GT_OK;
    }
    return in->broken ? 0 : in->window[in->at++ - in->window_start];
}

/* An unsigned LEB128 of at most five bytes. */
static uint64_t next_number(cursor *in)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 35; shift += 7) {
        const unsigned byte = next_byte(in);
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    in->broken = true;
    return 0;
}

static void skip_string(cursor *in)
{
    const uint64_t size = next_number(in);
    in->at += size;
}

/* A name too long for `name` is cut: it is none that anybody looks for. */
static void read_name(cursor *in, char *name, size_t capacity)
{
    const bool has_options = next_byte(in) == NAME_WITH_OPTIONS;
    const uint64_t size = next_number(in), kept = GT_MIN(size, capacity - 1);
    for (uint64_t i = 0; i < kept; i++)
        name[i] = (char)next_byte(in);
    name[kept] = '\0';
    in->at += size - kept;
    for (uint64_t left = has_options ? next_number(in) : 0; left && !in->broken; left--) {
        next_byte(in);
        skip_string(in);
    }
}

static void skip_ascribed_type(cursor *in)
{
    const unsigned sort = next_byte(in);
    const bool has_variant = sort == SORT_CORE || sort == SORT_VALUE || sort == SORT_TYPE;
    const unsigned variant = has_variant ? next_byte(in) : 0;
    if (sort != SORT_TYPE || variant == 0) /* a fresh resource type has no index */
        next_number(in);
}

static void read_exports(cursor *in, gt_value *interfaces)
{
    for (uint64_t left = next_number(in); left && !in->broken; left--) {
        char name[512];
        read_name(in, name, sizeof name);
        const unsigned sort = next_byte(in);
        if (sort == SORT_CORE)
            next_byte(in);
        next_number(in);
        if (next_byte(in))
            skip_ascribed_type(in);
        if (sort == SORT_INSTANCE)
            gt_push_text(interfaces, name);
    }
}

/* `interfaces` is NULL for a core module, whose sections are only counted off. */
static bool read_sections(cursor *in, gt_value *interfaces)
{
    for (in->at = PREAMBLE_SIZE; in->at < in->size && !in->broken;) {
        const unsigned id = next_byte(in);
        const uint64_t size = next_number(in), end = in->at + size;
        if (interfaces && id == SECTION_EXPORT) {
            read_exports(in, interfaces);
            in->broken |= in->at != end;
        }
        in->at = end;
    }
    return !in->broken && in->at == in->size;
}

static gt_wasm_kind classify(cursor *in, gt_value *interfaces)
{
    next_byte(in);
    if (in->broken)
        return GT_WASM_EMPTY;
    const gt_str start = {(const char *)in->window, in->window_end};
    if (gt_str_starts_with(start, "version https://git-lfs"))
        return GT_WASM_LFS_POINTER;
    if (start.size < 4 || memcmp(start.data, "\0asm", 4) != 0) {
        const size_t split_character = start.size == WINDOW_SIZE ? 3 : 0;
        const bool is_text = !memchr(start.data, '\0', start.size) &&
                             gt_utf8_valid_length(start) + split_character >= start.size;
        return is_text ? GT_WASM_TEXT : GT_WASM_OTHER;
    }
    if (start.size < PREAMBLE_SIZE)
        return GT_WASM_DAMAGED;
    if (memcmp(start.data + 4, "\1\0\0\0", 4) == 0)
        return read_sections(in, NULL) ? GT_WASM_CORE_MODULE : GT_WASM_DAMAGED;
    const bool has_component_layer = memcmp(start.data + 6, "\1\0", 2) == 0;
    return has_component_layer && read_sections(in, interfaces) ? GT_WASM_COMPONENT
                                                                : GT_WASM_DAMAGED;
}

static gt_status inspect(const gt_task *task, const gt_input *input, gt_wasm_info *info)
{
    cursor in = {.task = task, .input = input, .size = input->size};
    gt_value *interfaces = gt_new_list(task->arena);
    *info = (gt_wasm_info){classify(&in, interfaces), interfaces};
    return in.status;
}

gt_status gt_wasm_inspect(const gt_task *task, const char *path, gt_wasm_info *info)
{
    GT_AUTO(gt_input) input = {0};
    GT_TRY(gt_input_of_file(path, &input, task->error));
    return inspect(task, &input, info);
}

gt_status gt_wasm_inspect_bytes(const gt_task *task, gt_str bytes, gt_wasm_info *info)
{
    const gt_input input = gt_input_of_bytes("the component", bytes);
    return inspect(task, &input, info);
}

const char *gt_wasm_interface(const gt_wasm_info *info, const char *const *names)
{
    for (; *names; names++)
        if (gt_list_has_text(info->interfaces, *names))
            return *names;
    return NULL;
}

const char *gt_wasm_descriptor(const gt_wasm_info *info)
{
    static const char *const names[] = {"component-descriptor",
                                        "greentic:component/component-descriptor",
                                        "greentic:component/component-descriptor@0.6.0", NULL};
    return gt_wasm_interface(info, names);
}

static const struct {
    const char *message, *hint;
} complaints[] = {
    [GT_WASM_CORE_MODULE] = {"this is a core module, not a component",
                             "build it for wasm32-wasip2, or use \"wasm-tools component new\""},
    [GT_WASM_DAMAGED] = {"this Wasm file is damaged or cut short", "build or fetch it again"},
    [GT_WASM_EMPTY] = {"this file is empty, not a component", "build or fetch it again"},
    [GT_WASM_LFS_POINTER] = {"this is a Git LFS pointer, not a component", "run \"git lfs pull\""},
    [GT_WASM_TEXT] = {"this is text, not a component", "put the compiled component here"},
    [GT_WASM_OTHER] = {"this is not a Wasm file", "put the compiled component here"},
};

gt_status gt_wasm_refuse(const gt_task *task, const char *path, const gt_wasm_info *info)
{
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, path, 0, "%s, and a flow uses it",
                              complaints[info->kind].message),
                   task->error, "%s", complaints[info->kind].hint);
}

void gt_wasm_warn(const gt_task *task, const char *path, const gt_wasm_info *info)
{
    gt_diagnose(task, &(gt_diagnostic){GT_SEVERITY_WARNING, "COMPONENT_NOT_A_COMPONENT",
                                       complaints[info->kind].message, path, 0,
                                       complaints[info->kind].hint});
}
