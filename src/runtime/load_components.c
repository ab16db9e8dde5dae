/* The seventh step: finds each component's bytes, checks them, and compiles them side by side.
 * With a warm cache no component is read: the pack has hashed its entries already. */
#include <strings.h>

#include "base/io/file.h"
#include "crypto/sha256.h"
#include "fetch/oci/oci.h"
#include "runtime/binary.h"
#include "runtime/loader.h"
#include "runtime/wasm/cache.h"

typedef struct locating {
    const gt_task *task;
    gt_runtime *runtime;
    const char *cache; /* in the pack's arena */
    const gt_load_options *options;
    gt_loaded_pack *pack;
    gt_index by_digest;
} locating;

/* The digest is the pin: it has been checked when the download is handed over. */
static gt_status download(const locating *self, const gt_component *component, gt_str *bytes)
{
    const gt_task *task = self->task;
    if (!component->source || !gt_is_digest(component->digest))
        return gt_fail(task->error, GT_ERR_INVALID,
                       "the pack does not hold it, and names no source and digest for it");
    gt_fetcher fetcher;
    GT_TRY(gt_fetcher_begin(&fetcher, task, &self->runtime->fetch, NULL));
    gt_artifact artifact = {0};
    GT_TRY(gt_cache_find(&fetcher, component->digest, &artifact.layer));
    if (!artifact.layer.path)
        GT_TRY(gt_oci_fetch(&fetcher, component->source, component->digest, GT_OCI_COMPONENT,
                            &artifact));
    return gt_cache_read(&fetcher, &artifact.layer, bytes);
}

/* The cache remembers the SHA-256 of bytes with this BLAKE3. */
static gt_status sha256_of(const locating *self, const gt_binary *found, gt_hash *digest)
{
    const gt_task *task = self->task;
    const char *path = gt_private_cache_path(task->arena, self->cache, &found->digest, "sha256");
    gt_str known;
    if (gt_private_cache_read(task, path, &known) && known.size == sizeof *digest) {
        memcpy(digest, known.data, sizeof *digest);
        return GT_OK;
    }
    gt_sha256_state state;
    GT_TRY(gt_sha256_begin(&state, task->error));
    GT_TRY(gt_pack_stream(found->pack, found->entry, gt_sha256_sink, &state, task->error));
    *digest = gt_sha256_end(&state);
    gt_private_cache_write(task, path, (gt_str){(const char *)digest, sizeof *digest});
    return GT_OK;
}

static gt_status check_digest(const locating *self, const gt_component *component,
                              const gt_binary *found)
{
    const gt_task *task = self->task;
    gt_hash digest;
    GT_TRY(sha256_of(self, found, &digest));
    const char *actual = gt_sha256_text(task->arena, &digest);
    if (strcasecmp(actual, component->digest) == 0)
        return GT_OK;
    if (!self->options->no_verify)
        return gt_fail(task->error, GT_ERR_DAMAGED, "it has the digest %s, not the manifest's %s",
                       actual, component->digest);
    gt_warn(task, "COMPONENT_DIGEST_DIFFERS", self->pack->path, 0,
            "the component \"%s\" has the digest %s, not the manifest's %s", component->id, actual,
            component->digest);
    return GT_OK;
}

static gt_status locate(const locating *self, const gt_component *component, gt_binary *found)
{
    const gt_pack *pack = self->pack->pack;
    if (pack && component->wasm_entry) {
        found->entry = gt_pack_find(pack, component->wasm_entry);
        memcpy(&found->digest, found->entry->digest, sizeof found->digest);
        return component->digest ? check_digest(self, component, found) : GT_OK;
    }
    GT_TRY(pack
               ? download(self, component, &found->bytes)
               : gt_file_read(self->task, self->pack->path, GT_LIMIT_DOCUMENT_SIZE, &found->bytes));
    found->digest = gt_blake3(found->bytes);
    return GT_OK;
}

/* Gives the component its binary, which is a new one unless an earlier component has the bytes. */
static gt_status add_binary(locating *self, size_t position)
{
    gt_loaded_pack *pack = self->pack;
    const gt_component *component = pack->manifest->components[position];
    const bool is_quick = self->options->compile_quickly;
    gt_binary *found = GT_NEW(pack->arena, gt_binary);
    if (!found)
        return gt_fail_memory(self->task->error);
    *found = (gt_binary){component->id,
                         pack->path,
                         .pack = pack->pack,
                         .cache = self->cache,
                         .compiler = is_quick ? GT_WINCH : GT_CRANELIFT,
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    const gt_status status = locate(self, component, found);
    if (status != GT_OK) {
        gt_error_prefix(self->task->error, "component \"%s\"", component->id);
        return status;
    }
    if (found->bytes.size && (is_quick || self->options->compile_on_call))
        found->bytes.data = gt_arena_str(pack->arena, found->bytes); /* They outlive the task. */
    const gt_str key = {(const char *)&found->digest, sizeof found->digest};
    const size_t at = gt_index_add(&self->by_digest, self->task->arena, key, pack->binary_count);
    if (at == pack->binary_count)
        pack->binaries[pack->binary_count++] = found;
    pack->components[position].binary = pack->binaries[at];
    return gt_arena_check(pack->arena, self->task->error);
}

static void summarise(gt_value *summary, const gt_program *program)
{
    const gt_code *code = program->code;
    gt_put_text(summary, "kind", code->component ? "component" : "core module");
    gt_value *worlds = gt_put_list(summary, "worlds");
    for (gt_world world = 0; world < GT_WORLDS; world++)
        if (program->functions[world])
            gt_push_text(worlds, program->functions[world]->interface);
    gt_value *missing = gt_put_list(summary, "missing_imports");
    GT_EACH_ITEM (name, code->missing_imports) /* a copy, since the pack may outlive this code */
        gt_push_text(missing, gt_value_text(name));
    gt_put_bool(summary, "cached", code->cached || !code->component);
}

static gt_status take_stock(const gt_task *task, gt_loaded_pack *pack,
                            const gt_loaded_component *component, gt_value *summary)
{
    const gt_program *program = component->binary->program;
    gt_traits traits;
    gt_put_text(summary, "id", component->id);
    if (program) {
        traits = program->code->traits;
        summarise(summary, program);
    } else {
        GT_TRY(gt_binary_skim(task, component->binary, &traits));
    }
    pack->reads_files |= traits.reads_files;
    pack->writes.any_key |= traits.writes_state && !component->state_denied;
    return GT_OK;
}

gt_status gt_load_components(const gt_task *task, gt_runtime *runtime, const char *cache,
                             const gt_load_options *options, gt_loaded_pack *pack)
{
    gt_value *summary = gt_new_list(pack->arena);
    pack->summary = summary;
    locating self = {task, runtime, gt_arena_text(pack->arena, cache), options, pack};
    for (size_t i = 0; i < pack->component_count; i++)
        GT_TRY(add_binary(&self, i));
    for (size_t i = 0; i < pack->binary_count; i++)
        GT_TRY(gt_runtime_engine(task, runtime, &pack->binaries[i]->engine));
    if (pack->binary_count && !options->compile_on_call)
        GT_TRY(gt_binaries_compile(task, pack->binaries, pack->binary_count));
    for (size_t i = 0; i < pack->component_count; i++)
        GT_TRY(take_stock(task, pack, &pack->components[i], gt_push_map(summary)));
    return GT_OK;
}
