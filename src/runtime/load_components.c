/* The seventh step: finds each component's bytes, checks them, and compiles them side by side.
 * With a warm cache no component is read: the pack has hashed its entries already. */
#include <strings.h>

#include "base/io/file.h"
#include "base/pool.h"
#include "base/stack.h"
#include "crypto/sha256.h"
#include "fetch/oci/oci.h"
#include "runtime/loader.h"
#include "runtime/wasi/wasi.h"
#include "runtime/wasm/cache.h"
#include "runtime/worlds.h"

/* One distinct run of bytes. */
typedef struct binary {
    const char *id; /* of the first component that has it */
    gt_hash digest;
    const gt_pack *pack;
    const gt_entry *entry; /* NULL: the bytes are below */
    gt_str bytes;
} binary;

typedef struct compiling {
    const gt_task *task;
    gt_runtime *runtime;
    gt_engine *engine;
    const char *cache;
    bool no_verify;
    gt_loaded_pack *pack;
    binary *binaries; /* as many as the pack has codes */
    gt_index by_digest;
} compiling;

static gt_status read_binary(const gt_task *task, const void *user, gt_str *bytes)
{
    const binary *self = user;
    *bytes = self->bytes;
    if (!self->entry)
        return GT_OK;
    const void *data;
    GT_TRY(gt_limit_check(task, GT_LIMIT_DOCUMENT_SIZE, self->entry->size, NULL));
    GT_TRY(gt_pack_read(self->pack, self->entry, task->arena, &data, task->error));
    *bytes = (gt_str){data, self->entry->size};
    return GT_OK;
}

/* The digest is the pin: it has been checked when the download is handed over. */
static gt_status download(const compiling *self, const gt_component *component, gt_str *bytes)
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
static gt_status sha256_of(const compiling *self, const binary *found, gt_hash *digest)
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

static gt_status check_digest(const compiling *self, const gt_component *component,
                              const binary *found)
{
    const gt_task *task = self->task;
    gt_hash digest;
    GT_TRY(sha256_of(self, found, &digest));
    const char *actual = gt_sha256_text(task->arena, &digest);
    if (strcasecmp(actual, component->digest) == 0)
        return GT_OK;
    if (!self->no_verify)
        return gt_fail(task->error, GT_ERR_DAMAGED, "it has the digest %s, not the manifest's %s",
                       actual, component->digest);
    gt_warn(task, "COMPONENT_DIGEST_DIFFERS", self->pack->path, 0,
            "the component \"%s\" has the digest %s, not the manifest's %s", component->id, actual,
            component->digest);
    return GT_OK;
}

static gt_status locate(const compiling *self, const gt_component *component, binary *found)
{
    const gt_pack *pack = self->pack->pack;
    *found = (binary){.id = component->id, .pack = pack};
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

static gt_status name_failure(gt_error *error, const char *id, gt_status status)
{
    if (status != GT_OK)
        gt_error_prefix(error, "component \"%s\"", id);
    return status;
}

static gt_status compile(gt_worker *worker, size_t job, void *shared)
{
    const compiling *self = shared;
    const binary *wasm = &self->binaries[job];
    const gt_code_source source = {wasm->digest, read_binary, wasm};
    GT_TRY(name_failure(worker->task.error, wasm->id,
                        gt_code_load(&worker->task, self->engine, self->cache, &source,
                                     (gt_offer){gt_services_imports, gt_wasi_methods},
                                     &self->pack->codes[job])));
    return gt_worker_advance(worker, 0);
}

static void summarise(gt_value *summary, const gt_loaded_component *component)
{
    gt_put_text(summary, "id", component->id);
    gt_put_text(summary, "kind", component->code->component ? "component" : "core module");
    gt_value *worlds = gt_put_list(summary, "worlds");
    for (gt_world world = 0; world < GT_WORLDS; world++)
        if (component->functions[world])
            gt_push_text(worlds, component->functions[world]->interface);
    gt_value *missing = gt_put_list(summary, "missing_imports");
    GT_EACH_ITEM (name, component->code->missing_imports)
        gt_push(missing, name);
    gt_put_bool(summary, "cached", component->code->cached || !component->code->component);
}

gt_status gt_load_components(const gt_task *task, gt_runtime *runtime, const char *cache,
                             bool no_verify, gt_loaded_pack *pack)
{
    const size_t count = pack->component_count;
    gt_value *summary = gt_new_list(pack->arena);
    pack->summary = summary;
    if (!count)
        return GT_OK;
    /* Any of the components may fall to this thread, so the outcome must not depend on which. */
    GT_TRY(gt_stack_require(GT_STACK_FOR_WASM, "loading a component", task->error));
    compiling self = {task,           runtime,
                      .cache = cache, .no_verify = no_verify,
                      .pack = pack,   .binaries = GT_NEW_ARRAY(task->arena, binary, count)};
    size_t *code_of = GT_NEW_ARRAY(task->arena, size_t, count);
    if (!self.binaries || !code_of)
        return gt_fail_memory(task->error);

    for (size_t i = 0; i < count; i++) {
        const gt_component *component = pack->manifest->components[i];
        binary *found = &self.binaries[pack->code_count];
        GT_TRY(name_failure(task->error, component->id, locate(&self, component, found)));
        const gt_str key = {(const char *)&found->digest, sizeof found->digest};
        code_of[i] = gt_index_add(&self.by_digest, task->arena, key, pack->code_count);
        pack->code_count += code_of[i] == pack->code_count;
    }
    GT_TRY(gt_runtime_engine(task, runtime, &self.engine));
    GT_TRY(gt_run_parallel(task, &(gt_work){pack->code_count, compile, &self}));
    for (size_t i = 0; i < count; i++) {
        GT_TRY(gt_worlds_bind(&pack->components[i], pack->codes[code_of[i]], task->error));
        pack->writes.any_key |=
            pack->components[i].code->writes_state && !pack->components[i].state_denied;
        summarise(gt_push_map(summary), &pack->components[i]);
    }
    return GT_OK;
}
