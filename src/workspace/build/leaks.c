/* Looks for secrets in what a bundle ships. A finding names the place, never the value. */
#include "archive/entry/pump.h"
#include "bundle/bundle.h"
#include "workspace/build/redact.h"

static const char *const dev_store_marks[] = {".greentic/dev/", ".greentic/state/dev/",
                                              ".dev.secrets.env"};

enum {
    LONGEST_MARK = 32
};

static void add_leak(gt_value *leaks, const char *kind, const char *path, const char *message)
{
    gt_value *leak = gt_push_map(leaks);
    gt_put_text(leak, "kind", kind);
    gt_put_text(leak, "message", message);
    gt_put_text(leak, "path", path);
}

static bool is_dev_store(gt_arena *arena, const char *name)
{
    const char *parts = gt_format(arena, "/%s/", name);
    return strstr(parts, "/.greentic/dev/") || strstr(parts, "/.greentic/state/dev/") ||
           gt_ends_with(parts, "/.dev.secrets.env/");
}

static void check_question(gt_arena *arena, const gt_value *state, const gt_value *question,
                           const char *path, gt_value *leaks)
{
    const char *id = gt_get_text(question, "id");
    if (!id || !gt_value_is_true(gt_get(question, "secret")))
        return;
    static const char *const holders[] = {"normalized_answers", "non_secret_config"};
    for (size_t i = 0; i < GT_COUNT(holders); i++)
        if (gt_get(gt_get(state, holders[i]), id))
            add_leak(leaks, gt_format(arena, "%s leak", holders[i]), path,
                     gt_format(arena, "%s holds the secret answer \"%s\"", holders[i], id));
    if (!gt_value_is_none(gt_get(question, "default_value")))
        add_leak(leaks, "default_value leak", path,
                 gt_format(arena, "the secret question \"%s\" has a default value", id));
}

static gt_status check_setup_state(const gt_task *task, const gt_bundle *bundle,
                                   const gt_bundle_file *file, gt_value *leaks)
{
    const gt_value *state;
    GT_TRY(gt_bundle_read_json(task, bundle, file, &state));
    const gt_value *values = gt_get(state, "secret_values");
    if (gt_value_count(values) || gt_value_str(values).size)
        add_leak(leaks, "secret_values populated", file->name, "secret_values is not empty");
    GT_EACH_ITEM (question, gt_get(gt_get(state, "form"), "questions"))
        check_question(task->arena, state, question, file->name, leaks);
    return GT_OK;
}

typedef struct search {
    char seam[2 * LONGEST_MARK]; /* the end of one piece, and the start of the next */
    const char *found;
} search;

static gt_status search_piece(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    search *self = user;
    const size_t edge = GT_MIN(size, (size_t)LONGEST_MARK);
    memcpy(self->seam + LONGEST_MARK, bytes, edge);
    for (size_t i = 0; i < GT_COUNT(dev_store_marks); i++) {
        const gt_str mark = gt_str_of(dev_store_marks[i]);
        if (memmem(bytes, size, mark.data, mark.size) ||
            memmem(self->seam, LONGEST_MARK + edge, mark.data, mark.size))
            self->found = mark.data;
    }
    memcpy(self->seam + LONGEST_MARK - edge, (const char *)bytes + size - edge, edge);
    return GT_OK;
}

static gt_status find_leaks(const gt_task *task, const gt_bundle *bundle, gt_value *leaks)
{
    for (size_t i = 0; i < bundle->count; i++) {
        const gt_bundle_file *file = &bundle->members[i].info;
        if (file->kind != GT_BUNDLE_FOLDER && is_dev_store(task->arena, file->name))
            add_leak(leaks, "dev-store path", file->name, "a developer's store of secrets");
        if (file->kind == GT_BUNDLE_REGULAR && gt_is_setup_state(file->name))
            GT_TRY(check_setup_state(task, bundle, file, leaks));
    }
    /* Bytes that belong to no file, as after the image's end, ship all the same. */
    search raw = {0};
    GT_TRY(gt_input_pump(task, &bundle->input, search_piece, &raw));
    if (raw.found)
        add_leak(leaks, "archive-bytes dev path", NULL,
                 gt_format(task->arena, "the image's bytes hold \"%s\"", raw.found));
    return GT_OK;
}

gt_status gt_bundle_find_leaks(const gt_bundle *bundle, const gt_context *context, gt_arena *arena,
                               const gt_value **leaks, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, context ? context : &bundle->context, arena, error));
    gt_value *list = gt_new_list(arena);
    *leaks = list;
    return gt_task_end(&task, find_leaks(&task, bundle, list));
}
