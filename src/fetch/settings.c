/* Reports the settings in effect, under the names that the Rust tools give them. */
#include "base/io/environment.h"
#include "base/io/file.h"
#include "base/text/path.h"
#include "fetch/cache/fetcher.h"
#include "value/value.h"

/* The Rust tools read these files. Whoever relies on one must learn that it has no effect here. */
static void warn_of_files(gt_arena *arena, gt_value *warnings)
{
    const char *folder = gt_variable("XDG_CONFIG_HOME"), *home = gt_variable("HOME");
    if (!folder && home)
        folder = gt_path_join(arena, home, ".config");
    const char *const paths[] = {folder ? gt_path_join(arena, folder, "greentic/config.toml")
                                        : NULL,
                                 ".greentic/config.toml"};
    for (size_t i = 0; i < GT_COUNT(paths); i++)
        if (paths[i] && gt_is_file(paths[i]))
            gt_push_text(warnings, gt_format(arena, "%s is not read; use --offline and --cache-dir",
                                             paths[i]));
}

gt_status gt_fetch_settings(const gt_fetch_options *options, gt_arena *arena,
                            const gt_value **report, gt_error *error)
{
    gt_task task;
    gt_fetch_options given;
    gt_fetcher fetcher;
    GT_TRY(gt_task_begin(&task, NULL, arena, error));
    GT_TRY(GT_OPTIONS_READ(&given, options, error));
    GT_TRY(gt_fetcher_begin(&fetcher, &task, options, NULL));
    const bool offline = fetcher.options.offline;

    gt_value *settings = gt_new_map(arena), *config = gt_put_map(settings, "config");
    gt_put_text(gt_put_map(config, "environment"), "connection", offline ? "offline" : "online");
    gt_put_text(gt_put_map(config, "paths"), "cache_dir", fetcher.options.cache_path);
    gt_value *origins = gt_put_map(settings, "provenance");
    gt_put_text(origins, "environment.connection",
                given.offline ? "cli"
                : offline     ? "env"
                              : "default");
    gt_put_text(origins, "paths.cache_dir", given.cache_path ? "cli" : "default");
    warn_of_files(arena, gt_put_list(settings, "warnings"));
    *report = settings;
    return gt_task_end(&task, GT_OK);
}
