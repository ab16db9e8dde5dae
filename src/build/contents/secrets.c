/* Gathers, merges and sorts the names of the secrets that a pack needs. No value is ever read. */
#include "base/text/path.h"
#include "build/contents/contents.h"
#include "source/schemas.h"

typedef struct gathering {
    const gt_task *task;
    const gt_value *default_scope;
    gt_value *merged; /* by the key that merge_key_of gives */
} gathering;

static gt_status parse_scope(const gt_task *task, const char *text, const gt_value **parsed)
{
    static const char *const keys[] = {"env", "tenant", "team"};
    gt_value *fields = gt_new_map(task->arena);
    size_t count = 0;
    bool is_valid = true;
    for (gt_str rest = gt_str_of(text), part; is_valid && gt_str_split(&rest, '/', &part);) {
        is_valid = count < GT_COUNT(keys) && part.size > 0;
        if (is_valid)
            gt_put(fields, keys[count++], gt_new_str(task->arena, part));
    }
    if (!is_valid || count < 2)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "the default secret scope \"%s\" is not ENV/TENANT or ENV/TENANT/TEAM",
                       text);
    *parsed = fields;
    return GT_OK;
}

/* Secrets with the same merge key become one, and the list is sorted by these keys. */
static const char *merge_key_of(gt_arena *arena, const gt_value *secret)
{
    const gt_value *where = gt_get(secret, "scope");
    const char *team = gt_get_text(where, "team"), *format = gt_get_text(secret, "format");
    return gt_format(arena, "%s/%s/%s\1%s\1%s", gt_get_text(where, "env"),
                     gt_get_text(where, "tenant"), team ? team : "_", gt_get_text(secret, "key"),
                     format ? format : "~");
}

static void merge(gt_arena *arena, gt_value *later, const gt_value *earlier)
{
    gt_put(later, "description", gt_get(earlier, "description"));
    gt_put(later, "schema", gt_get(earlier, "schema"));
    if (gt_value_is_true(gt_get(earlier, "required")))
        gt_put_bool(later, "required", true);
    gt_value *examples = gt_new_map(arena);
    GT_EACH_ITEM (example, gt_get(earlier, "examples"))
        gt_put(examples, gt_value_text(example), example);
    GT_EACH_ITEM (example, gt_get(later, "examples"))
        gt_put(examples, gt_value_text(example), example);
    gt_put(later, "examples", gt_map_keys(arena, examples));
}

static gt_status fail_unscoped(const gt_value *secret, const char *file, gt_error *error)
{
    return gt_hint(gt_fail_at(error, GT_ERR_INVALID, file, secret->line,
                              "the secret \"%s\" has no scope", gt_get_text(secret, "key")),
                   error, "give it one, or pass --default-secret-scope ENV/TENANT");
}

static gt_status gather(const gathering *self, const gt_value *list, const char *file)
{
    gt_arena *arena = self->task->arena;
    gt_error *error = self->task->error;
    GT_EACH_ITEM (item, list) {
        if (!gt_get(item, "scope") && !self->default_scope) {
            GT_TRY(
                gt_recover(self->task, fail_unscoped(item, file, error), GT_CODE_SECRETS_INVALID));
            continue;
        }
        gt_value *secret = gt_value_clone(arena, item);
        if (!gt_get(item, "scope"))
            gt_put(secret, "scope", self->default_scope);
        GT_TRY(gt_arena_check(arena, error));
        const char *merge_key = merge_key_of(arena, secret);
        const gt_value *earlier = gt_get(self->merged, merge_key);
        if (earlier)
            merge(arena, secret, earlier);
        gt_put(self->merged, merge_key, secret);
    }
    return GT_OK;
}

static gt_status gather_file(const gt_contents *contents, const gathering *self)
{
    static const char *const names[] = {"secrets_requirements.json", "secret-requirements.json"};
    const char *path = contents->options->secrets_path;
    for (size_t i = 0; i < GT_COUNT(names) && !path; i++) {
        const char *usual =
            gt_path_join(contents->task->arena, contents->source->folder.path, names[i]);
        path = gt_is_file(usual) ? usual : NULL;
    }
    if (!path)
        return GT_OK;
    const gt_value *list = NULL;
    GT_TRY(gt_document_read(self->task, path, &gt_schema_of_secrets, &list));
    return gather(self, list, path);
}

gt_status gt_step_secrets(gt_contents *contents)
{
    gt_arena *arena = contents->task->arena;
    gathering self = {contents->task, NULL, gt_new_map(arena)};
    if (contents->options->default_secret_scope)
        GT_TRY(
            parse_scope(self.task, contents->options->default_secret_scope, &self.default_scope));
    GT_EACH_ITEM (component, contents->source->pack.components) {
        const gt_value *host = gt_get(gt_get(component, "capabilities"), "host");
        GT_TRY(gather(&self, gt_get(gt_get(host, "secrets"), "required"),
                      contents->source->folder.document.path));
    }
    GT_TRY(gather_file(contents, &self));

    gt_value *list = gt_new_list(arena);
    GT_EACH_ITEM (merge_key, gt_text_set(arena, gt_map_keys(arena, self.merged)))
        gt_push(list, gt_get(self.merged, gt_value_text(merge_key)));
    return gt_reshape(self.task, NULL, &gt_schema_of_secrets, list, &contents->secrets);
}
