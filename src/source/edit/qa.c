/* The `qa` command: it finds who has questions, and keeps their answers in two files. */
#include "base/text/path.h"
#include "check/questions.h"
#include "draft/draft.h"
#include "source/edit/asking.h"
#include "source/resolve/remote.h"
#include "source/schemas.h"
#include "source/steps.h"
#include "value/codec/codec.h"

#define FILE_SCHEME "file://"
#define RESOLVE "run `greentic-pack resolve`"

typedef struct session {
    gt_task task;
    gt_qa_options options;
    gt_build_options build;
    gt_source source;
    gt_draft draft;
    gt_asking asking;
    gt_value *answers; /* the whole document */
} session;

static void session_release(session *self)
{
    gt_draft_release(&self->draft);
    gt_source_release(&self->source);
    gt_arena_free(self->task.arena);
}

static const char *in_source(const session *self, const char *name)
{
    return gt_path_join(self->task.arena, self->source.folder.path, name);
}

/* Returns what the paths of the two files have before ".json" and ".cbor". */
static const char *stem_of_answers(const session *self)
{
    gt_arena *arena = self->task.arena;
    const char *path = self->options.answers_path;
    const char *dot = path && !gt_is_directory(path) ? strrchr(gt_path_name(path), '.') : NULL;
    if (!dot)
        return gt_path_join(arena, path ? path : in_source(self, "answers"),
                            gt_format(arena, "%s.answers", self->options.mode));
    const bool is_one_of_them = gt_text_is(dot, ".json") || gt_text_is(dot, ".cbor");
    return gt_format(arena, "%.*s%s", (int)(dot - path), path, is_one_of_them ? "" : ".answers");
}

static const gt_schema free_map = {.kind = GT_SCHEMA_MAP, .item = GT_AS_ANY};
static const gt_schema answers_file = {
    GT_FIELDS(GT_OPTIONAL("schema_version", GT_AS(.kind = GT_SCHEMA_UINT, .maximum = 1)),
              GT_UNLESS_EMPTY("pack", &free_map), GT_FILLED("components", GT_AS_MAP(&free_map))),
    .unknown = GT_UNKNOWN_KEEP};

static gt_status read_files(session *self, const char *answers_path)
{
    const gt_task *task = &self->task;
    const char *translations =
        in_source(self, gt_format(task->arena, "assets/i18n/%s.json", self->options.locale));
    if (gt_is_file(translations))
        GT_TRY(gt_document_load(task, translations, &self->asking.translations));
    const gt_value *old = gt_new_map(task->arena);
    if (gt_file_stat(answers_path).kind != GT_FILE_MISSING)
        GT_TRY(gt_document_read(task, answers_path, &answers_file, &old));
    self->answers = gt_value_clone(task->arena, old);
    gt_put_uint(self->answers, "schema_version", 1);
    gt_put_text(self->answers, "mode", self->options.mode);
    return gt_arena_check(task->arena, task->error);
}

/* Returns a copy of `map`, which may be NULL, to be changed. */
static gt_value *changeable(const session *self, const gt_value *map)
{
    return map ? gt_value_clone(self->task.arena, map) : gt_new_map(self->task.arena);
}

static gt_status ask(const session *self, gt_str encoded, const gt_value *old, gt_value **answers)
{
    const gt_value *questions = NULL;
    GT_TRY(gt_questions_read(&self->task, encoded, self->options.mode, &questions));
    *answers = changeable(self, self->options.reask ? NULL : old);
    return gt_ask_questions(&self->asking, questions, *answers);
}

/* The pack's own questions are in pack.cbor, or in a file that it names. */
static gt_status ask_pack(const session *self)
{
    const gt_task *task = &self->task;
    const char *path = in_source(self, "pack.cbor");
    const gt_value *description = NULL;
    if (gt_is_file(path))
        GT_TRY(gt_document_load(task, path, &description));
    const gt_value *where = gt_get(gt_get(description, "metadata"), "greentic.qa");
    if (!where && !self->options.pack_only)
        return GT_OK;
    gt_str encoded = gt_value_str(gt_get(where, "InlineCbor"));
    const char *typed = gt_get_text(where, "RefPackPath");
    const char *name = typed ? gt_path_normalize(task->arena, typed) : NULL;
    gt_source_file file;
    if (name) {
        GT_TRY(gt_folder_require(&self->source.folder, name, path, 0, &file));
        GT_TRY(gt_file_read(task, file.path, GT_LIMIT_DOCUMENT_SIZE, &encoded));
    }
    if (encoded.size == 0)
        return gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                          "its metadata has no questions under \"greentic.qa\", inline or in a "
                          "file of the source");
    gt_value *answers = NULL;
    GT_TRY(ask(self, encoded, gt_get(self->answers, "pack"), &answers));
    gt_put(self->answers, "pack", answers);
    return GT_OK;
}

static gt_status read_wasm(const session *self, const gt_value *locked, gt_str *wasm)
{
    const gt_task *task = &self->task;
    gt_remote remote = {gt_get_text(locked, "ref"),
                        .locked = gt_get_text(locked, "resolved_digest")};
    if (!remote.reference || !remote.locked)
        return gt_hint(
            gt_fail_at(task->error, GT_ERR_INVALID, self->source.lock_path, 0, "it is not locked"),
            task->error, "use it in a flow, and " RESOLVE);
    if (gt_starts_with(remote.reference, FILE_SCHEME)) {
        remote.wasm.file.path = in_source(self, remote.reference + strlen(FILE_SCHEME));
    } else {
        gt_fetcher fetcher;
        GT_TRY(gt_fetcher_begin(&fetcher, task, self->options.fetch, self->source.folder.path));
        GT_TRY(gt_remote_fetch(&fetcher, &self->source.ext_list, &remote));
    }
    const char *digest = NULL;
    GT_TRY(gt_file_read(task, remote.wasm.file.path, GT_LIMIT_DOCUMENT_SIZE, wasm));
    GT_TRY(gt_digest_of(task, *wasm, &digest));
    if (gt_text_is(digest, remote.locked))
        return GT_OK;
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, remote.wasm.file.path, 0,
                              "it has changed since it was locked"),
                   task->error, RESOLVE);
}

static gt_status ask_component(const session *self, const char *id, const gt_value *locked,
                               gt_value *by_component)
{
    gt_context unlogged = self->task.context; /* A component might print its answers. */
    unlogged.diagnose = NULL;
    const gt_runner runner = {self->options.call, self->options.call_user, &unlogged};
    gt_str wasm = {0}, encoded = {0};
    gt_interview interview;
    gt_value *answers = NULL;
    GT_TRY(read_wasm(self, locked, &wasm));
    GT_TRY(gt_interview_begin(&interview, &self->task, runner, wasm));
    GT_TRY(gt_questions_get(&interview, self->options.mode, &encoded));
    GT_TRY(ask(self, encoded, gt_get(by_component, id), &answers));
    gt_put(by_component, id, answers);
    return gt_questions_apply(&interview, self->options.mode, answers);
}

static const gt_value *choose_components(const session *self, const gt_value *locked)
{
    gt_arena *arena = self->task.arena;
    gt_value *ids = gt_new_list(arena);
    for (const char *const *id = self->options.components; id && *id; id++)
        gt_push_text(ids, *id);
    GT_EACH_MEMBER (entry, self->options.all_locked ? locked : NULL)
        if (!gt_text_is(gt_get_text(entry->value, "role"), "builtin"))
            gt_push_text(ids, entry->key.data);
    if (gt_value_count(ids) == 0 && !self->options.all_locked)
        GT_EACH_ITEM (entry, self->source.pack.components)
            gt_push(ids, gt_get(entry, "id"));
    return gt_text_set(arena, ids);
}

static gt_status ask_components(session *self)
{
    const gt_task *task = &self->task;
    gt_value *by_component = changeable(self, gt_get(self->answers, "components"));
    gt_put(self->answers, "components", by_component);
    if (self->options.pack_only)
        return GT_OK;
    const gt_value *lock = NULL;
    GT_TRY(gt_step_read_source(&self->source));
    GT_TRY(gt_step_read_ext_list(&self->source));
    const gt_status found = gt_pack_lock_load(task, self->source.lock_path, &lock);
    if (found != GT_OK)
        return gt_hint(found, task->error, RESOLVE);
    const gt_value *locked = gt_get(lock, "components");
    GT_EACH_ITEM (item, choose_components(self, locked)) {
        const char *id = gt_value_text(item);
        const gt_status status = ask_component(self, id, gt_get(locked, id), by_component);
        if (status != GT_OK) {
            gt_error_prefix(task->error, "the component \"%s\"", id);
            return status;
        }
    }
    return GT_OK;
}

static gt_status write_answers(session *self, const gt_qa_result *paths)
{
    const gt_task *task = &self->task;
    gt_str json = {0}, cbor = {0};
    GT_TRY(gt_json_encode(task, self->answers, GT_JSON_PRETTY | GT_JSON_SORTED, &json));
    GT_TRY(gt_cbor_encode(task, self->answers, GT_CBOR_CANONICAL, &cbor));
    GT_TRY(gt_draft_edit_secret(&self->draft, paths->json_path, json));
    GT_TRY(gt_draft_edit_secret(&self->draft, paths->cbor_path, cbor));
    return gt_draft_commit(&self->draft);
}

static gt_status check_options(const gt_task *task, gt_qa_options *options)
{
    options->mode = options->mode ? options->mode : "default";
    options->locale = options->locale ? options->locale : "en";
    if (!gt_text_in(options->mode, gt_question_modes))
        return gt_fail(task->error, GT_ERR_USAGE, "\"%s\" is not a mode", options->mode);
    if (!gt_is_id(options->locale))
        return gt_fail(task->error, GT_ERR_USAGE, "\"%s\" is not a locale", options->locale);
    if ((options->components && *options->components) + options->all_locked + options->pack_only >
        1)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "choose one of --component, --all-locked and --pack-only");
    return GT_OK;
}

static gt_status run(session *self, const char *directory, gt_arena *arena, gt_qa_result *paths)
{
    const gt_task *task = &self->task;
    GT_TRY(check_options(task, &self->options));
    self->asking = (gt_asking){task, &self->options};
    GT_TRY(gt_source_open(task, directory, &self->build, &self->source));
    if (self->source.folder.form != GT_FORM_YAML)
        return gt_fail(task->error, GT_ERR_UNSUPPORTED, "only a pack.yaml has a lock to ask from");
    GT_TRY(gt_draft_begin(task, self->source.folder.path, &self->draft));
    const char *stem = stem_of_answers(self);
    *paths = (gt_qa_result){gt_format(arena, "%s.json", stem), gt_format(arena, "%s.cbor", stem)};
    GT_TRY(gt_arena_check(arena, task->error));
    GT_TRY(read_files(self, paths->json_path));
    GT_TRY(ask_pack(self));
    GT_TRY(ask_components(self));
    return write_answers(self, paths);
}

gt_status gt_source_qa(const char *directory, const gt_qa_options *options, gt_arena *arena,
                       const gt_qa_result **result, gt_error *error)
{
    if (!arena || !result)
        return gt_fail(error, GT_ERR_USAGE, "an arena and a result are required");
    gt_qa_result *paths = GT_NEW(arena, gt_qa_result);
    if (!paths)
        return gt_fail_memory(error);
    *result = paths;
    gt_error unwanted;
    GT_AUTO(session) self = {0};
    GT_TRY(GT_OPTIONS_READ(&self.options, options, error));
    GT_TRY(
        gt_task_begin(&self.task, self.options.context, gt_arena_new(), error ? error : &unwanted));
    return gt_task_end(&self.task, run(&self, directory, arena, paths));
}
