/* pack.lock.cbor: for each component that flows use, its digest and what it says of itself. */
#include "pack/format/description.h"
#include "source/resolve/resolver.h"
#include "value/codec/codec.h"

static gt_status ask_component(gt_source *source, const gt_wasm_file *wasm,
                               gt_description *description)
{
    const gt_task *task = source->task;
    const char *path = wasm->file.path;
    if (!source->options->describe)
        return gt_hint(gt_fail_at(task->error, GT_ERR_UNSUPPORTED, path, 0,
                                  "the lock needs the result of this component's \"describe\" "
                                  "function, and there is no Wasm engine to run it"),
                       task->error, "save that result as %s" GT_DESCRIPTION_ENDING, path);
    const void *bytes = NULL;
    size_t size = 0;
    gt_error unwanted;
    GT_TRY(source->options->describe(source->options->user, path, wasm->digest, task->arena, &bytes,
                                     &size, task->error ? task->error : &unwanted));
    return gt_description_read(task, (gt_str){bytes, size}, path, description);
}

/* Leaves `description` as it is for a component that has none. */
static gt_status describe(gt_source *source, const gt_wasm_file *wasm, gt_description *description)
{
    const gt_task *task = source->task;
    const char *saved = gt_format(task->arena, "%s" GT_DESCRIPTION_ENDING, wasm->file.path);
    const bool is_saved = gt_is_file(saved);
    /* Authors use a core module with a saved description in place of a component not yet built. */
    if (wasm->info.kind == GT_WASM_CORE_MODULE ? !is_saved : !gt_wasm_is_binary(&wasm->info))
        return gt_wasm_refuse(task, wasm->file.path, &wasm->info);

    if (gt_wasm_descriptor(&wasm->info) && source->examining && !source->options->describe) {
        source->unresolved = true;
    } else if (gt_wasm_descriptor(&wasm->info)) {
        const gt_status status = ask_component(source, wasm, description);
        if (!is_saved || status == GT_OK || status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED)
            return status;
    }
    if (!is_saved)
        return GT_OK;
    gt_str bytes = {0};
    GT_TRY(gt_file_read(task, saved, GT_LIMIT_DOCUMENT_SIZE, &bytes));
    return gt_description_read(task, bytes, saved, description);
}

/* The id in a component's own description overrules one that a sidecar chose. */
static void correct_id(const gt_task *task, gt_locked_component *locked, const char *own_id)
{
    if (!own_id || gt_text_is(own_id, locked->id))
        return;
    gt_warn(task, "COMPONENT_ID_DIFFERS", locked->wasm->file.path, 0,
            "the component \"%s\" describes itself as \"%s\"%s", locked->id, own_id,
            locked->summary ? ", which is the id that it gets" : "");
    if (locked->summary)
        locked->id = own_id;
}

static gt_status add_entry(gt_source *source, gt_locked_component *locked, gt_value *entries)
{
    const gt_source_component *own = gt_table_find(&source->components, gt_str_of(locked->id));
    const gt_value *manifest = locked->summary ? gt_get(locked->summary, "manifest") : own->entry;
    const char *version = gt_get_text(manifest, "version");
    const char *digest = gt_get_text(locked->summary, "digest");
    gt_description description = {
        .version = version ? version : "0.0.0",
        .role = "builtin",
        .hash = "0000000000000000000000000000000000000000000000000000000000000000",
        .operations = gt_new_list(source->task->arena),
    };
    if (locked->wasm) {
        GT_TRY(gt_source_hash(source, locked->wasm));
        digest = locked->wasm->digest;
        description.role = "unknown";
        description.hash = digest + strlen("sha256:");
        GT_TRY(describe(source, locked->wasm, &description));
        correct_id(source->task, locked, description.id);
    }

    gt_value *entry = gt_put_map(entries, locked->id);
    gt_put_text(entry, "component_id", locked->id);
    gt_put_text(entry, "ref", locked->reference);
    gt_put_text(entry, "abi_version", "0.6.0");
    gt_put_text(entry, "resolved_digest", digest);
    gt_put_text(entry, "describe_hash", description.hash);
    gt_put(entry, "operations", description.operations);
    gt_put(entry, "world", gt_get(manifest, "world"));
    gt_put_text(entry, "component_version", description.version);
    gt_put_text(entry, "role", description.role);
    return GT_OK;
}

gt_status gt_step_lock(gt_resolver *resolver)
{
    gt_value *lock = gt_new_map(resolver->task->arena);
    gt_put_uint(lock, "version", 1);
    gt_value *entries = gt_put_map(lock, "components");
    GT_EACH_IN_TABLE (gt_locked_component, locked, &resolver->locked)
        GT_TRY(gt_recover(resolver->task, add_entry(resolver->source, locked, entries),
                          GT_COMPONENT_INVALID));
    return gt_cbor_encode(resolver->task, lock, GT_CBOR_CANONICAL, &resolver->lock);
}
