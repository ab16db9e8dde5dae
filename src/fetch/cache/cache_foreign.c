/* The caches that the Rust tools leave in a project. We read them, and never write there. */
#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/text/path.h"
#include "fetch/cache/cache.h"

enum {
    MOST_ROOTS = 6
};

/* The nearest folder at or above `start` that looks like the top of a project. */
static const char *project_top(gt_arena *arena, const char *start)
{
    static const char *const marks[] = {".greentic", ".git", "Cargo.toml"};
    GT_AUTO_FREE char *absolute = gt_os_real_path(start);
    for (const char *folder = gt_arena_text(arena, absolute); gt_starts_with(folder, "/");
         folder = gt_path_parent(arena, folder)) {
        for (size_t i = 0; i < GT_COUNT(marks); i++)
            if (gt_file_stat(gt_path_join(arena, folder, marks[i])).kind != GT_FILE_MISSING)
                return folder;
        if (gt_text_is(folder, "/"))
            break;
    }
    return start;
}

static size_t list_roots(const gt_fetcher *fetcher, const char **roots)
{
    gt_arena *arena = fetcher->task->arena;
    const char *project = fetcher->project;
    const char *configured = gt_variable("GREENTIC_PATHS_CACHE_DIR");
    size_t count = 0;
    if (fetcher->options.cache_path)
        roots[count++] = fetcher->options.cache_path;
    if (configured)
        roots[count++] = configured;
    if (project) {
        roots[count++] = gt_path_join(arena, project_top(arena, project), ".greentic/cache");
        roots[count++] = gt_path_join(arena, project, ".packc");
        roots[count++] = gt_path_join(arena, project, "state/cache/catalogs");
        roots[count++] = gt_path_join(arena, project, "state/cache/catalogs/artifacts");
    }
    return count;
}

const char *gt_cache_foreign_file(const gt_fetcher *fetcher, const char *name)
{
    const char *roots[MOST_ROOTS];
    const size_t count = gt_entry_name_fault(gt_str_of(name)) ? 0 : list_roots(fetcher, roots);
    for (size_t i = 0; i < count; i++) {
        const char *path = gt_path_join(fetcher->task->arena, roots[i], name);
        if (gt_is_file(path))
            return path;
    }
    return NULL;
}

gt_status gt_cache_find_foreign(const gt_fetcher *fetcher, const char *key, const char *digest,
                                gt_blob *blob)
{
    const gt_task *task = fetcher->task;
    *blob = (gt_blob){0};
    GT_TRY(gt_digest_check(task, key));
    const char *hex = strchr(key, ':') + 1;
    const char *const names[] = {
        gt_format(task->arena, "artifacts/sha256/%.2s/%s/blob", hex, hex + 2),
        gt_format(task->arena, "legacy-components/%s/component.wasm", hex),
        gt_format(task->arena, "ext-store/sha256-%s.gtxpack", hex),
    };
    const char *roots[MOST_ROOTS];
    const size_t count = list_roots(fetcher, roots);
    for (size_t root = 0; root < count; root++)
        for (size_t name = 0; name < GT_COUNT(names) && !blob->path; name++)
            GT_TRY(gt_blob_of_file(task, gt_path_join(task->arena, roots[root], names[name]),
                                   digest, blob));
    return gt_arena_check(task->arena, task->error);
}
