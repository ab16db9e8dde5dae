/* The source folder that a command names, and the warnings that come of it. */
#include "cli/pack/source/source.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <gtpack/runtime.h>
#include <sys/stat.h>

enum {
    SHOWN_OF_A_KIND = 3
};

static size_t count_warning(cli_source *source, const char *code)
{
    for (size_t i = 0; code && i < CLI_WARNING_KINDS; i++) {
        if (!source->kinds[i].code)
            source->kinds[i].code = cli_format(source->cli, "%s", code);
        if (strcmp(source->kinds[i].code, code) == 0)
            return ++source->kinds[i].count;
    }
    return 1;
}

static void record(cli_source *source, const gt_diagnostic *diagnostic)
{
    gt_value *warning =
        gt_push_map(diagnostic->severity == GT_SEVERITY_ERROR ? source->errors : source->warnings);
    gt_put_text(warning, "code", diagnostic->code);
    gt_put_text(warning, "message", diagnostic->message);
    gt_put_text(warning, "file", diagnostic->file);
    gt_put(warning, "line", cli_line(source->cli, diagnostic->line));
    gt_put_text(warning, "hint", diagnostic->hint);
}

static void on_diagnostic(void *user, const gt_diagnostic *diagnostic)
{
    cli_source *source = user;
    cli_invocation *cli = source->cli;
    const bool is_warning = diagnostic->severity == GT_SEVERITY_WARNING;
    if (diagnostic->severity != GT_SEVERITY_INFO && cli->json)
        record(source, diagnostic);
    if (is_warning && count_warning(source, diagnostic->code) > SHOWN_OF_A_KIND &&
        !cli_flag(cli, "verbose"))
        source->held_back++;
    else
        cli->context.diagnose(cli->context.user, diagnostic);
}

static void on_progress(void *user, const char *stage, uint64_t done, uint64_t total)
{
    const gt_context *invocation = &((cli_source *)user)->cli->context;
    if (invocation->progress)
        invocation->progress(invocation->user, stage, done, total);
}

static bool is_cancelled(void *user)
{
    const gt_context *invocation = &((cli_source *)user)->cli->context;
    return invocation->cancelled(invocation->user);
}

void cli_source_begin(cli_invocation *cli, cli_source *source)
{
    *source = (cli_source){cli, cli_operand(cli, 0, "."), cli->context,
                           .warnings = gt_put_list(cli->result, "warnings"),
                           .errors = gt_new_list(cli->arena)};
    source->context.diagnose = on_diagnostic;
    source->context.progress = on_progress;
    source->context.cancelled = is_cancelled;
    source->context.user = source;
}

gt_status cli_source_end(cli_source *source, gt_status status)
{
    if (gt_value_count(source->errors) > 0)
        gt_put(source->cli->result, "errors", source->errors);
    if (source->held_back)
        cli_note(source->cli, "%s like these; --verbose prints all",
                 cli_count(source->cli, source->held_back, "more warning", "more warnings"));
    return status;
}

const char *cli_source_path(const cli_source *source, const char *option)
{
    return cli_source_join(source, cli_text(source->cli, option));
}

const char *cli_source_join(const cli_source *source, const char *path)
{
    const char *directory = source->directory;
    if (!path || path[0] == '/' || strcmp(directory, ".") == 0)
        return path;
    size_t length = strlen(directory);
    struct stat status;
    if (stat(directory, &status) == 0 && S_ISREG(status.st_mode)) /* its pack.yaml */
        while (length > 0 && directory[length - 1] != '/')
            length--;
    const bool needs_slash = length > 0 && directory[length - 1] != '/';
    return cli_format(source->cli, "%.*s%s%s", (int)length, directory, needs_slash ? "/" : "",
                      path);
}

bool cli_variable_is_on(const char *variable)
{
    const char *value = getenv(variable);
    return value && (strcmp(value, "1") == 0 || strcasecmp(value, "true") == 0);
}

void cli_source_offer_runtime(cli_source *source, gt_build_options *options)
{
    options->user = &source->context;
#ifdef GTPACK_RUNTIME
    options->describe = gt_component_describe;
#endif
}

#ifdef GTPACK_RUNTIME
gt_status cli_engine_begin(cli_invocation *cli, gt_call_component *call, void **user)
{
    *call = gt_isolate_call;
    *user = gt_isolate_new();
    return *user ? GT_OK : cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
}

void cli_engine_end(void *user)
{
    gt_isolate_free(user);
}
#else
gt_status cli_engine_begin(cli_invocation *cli, gt_call_component *call, void **user)
{
    (void)cli;
    *call = NULL;
    *user = NULL;
    return GT_OK;
}

void cli_engine_end(void *user)
{
    (void)user;
}
#endif

gt_status cli_read_check_options(cli_invocation *cli, gt_build_options *options)
{
    options->secrets_path = cli_text(cli, "secrets-req");
    options->default_secret_scope = cli_text(cli, "default-secret-scope");
    options->no_update = cli_flag(cli, "no-update");
    options->allow_oci_tags = cli_flag(cli, "allow-oci-tags");
    options->allow_pack_schema = cli_flag(cli, "allow-pack-schema");
    return cli_text_array(cli, "allow-secret", &options->allowed_secrets);
}
