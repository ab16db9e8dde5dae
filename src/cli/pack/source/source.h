/* What the commands that work on a source folder share. */
#ifndef GT_CLI_PACK_SOURCE_SOURCE_H
#define GT_CLI_PACK_SOURCE_SOURCE_H

#include <gtpack/build.h>
#include <gtpack/call.h>

#include "cli/cli.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define CLI_IN_OPTION {"in", "DIR", "The source folder, in place of DIR", CLI_OPERAND}
#define CLI_VERBOSE_OPTION \
    {"verbose", NULL, "Print every warning, not only the first few of each kind", .letter = 'v'}
#define CLI_SOURCE_OPTIONS CLI_IN_OPTION, CLI_VERBOSE_OPTION
/* Those that change what is wrong with a source. */
#define CLI_CHECK_OPTIONS \
    {"no-update", NULL, "Take the components and flows that pack.yaml lists, not those found"}, \
    {"allow-secret", "NAME", "Let this file be packed although it looks secret", CLI_REPEATS}, \
    {"allow-oci-tags", NULL, "Let an extension name a component by tag"}, \
    {"allow-pack-schema", NULL, "Say nothing of listed components that have no manifest file"}, \
    {"secrets-req", "FILE", "A list of the secrets that the pack needs, as JSON or YAML"}, \
    {"default-secret-scope", "SCOPE", "ENV/TENANT[/TEAM], for secrets that have no scope"}
/* clang-format on */

enum {
    CLI_WARNING_KINDS = 32
};

/* A command's work on a source. It must not move between cli_source_begin and cli_source_end. */
typedef struct cli_source {
    cli_invocation *cli;
    const char *directory;
    gt_context context; /* the invocation's, but it holds back warnings that repeat */
    struct {
        const char *code;
        size_t count;
    } kinds[CLI_WARNING_KINDS];
    size_t held_back;
    gt_value *warnings; /* all of them, for --json */
    gt_value *errors;   /* likewise, where there are several */
} cli_source;

void cli_source_begin(cli_invocation *cli, cli_source *source);
/* Says how many warnings were held back, and returns `status`. */
gt_status cli_source_end(cli_source *source, gt_status status);

/* Says whether an environment variable is "1" or "true". */
bool cli_variable_is_on(const char *variable);

/* Lets a build run components for their descriptions, if this program has the runtime. */
void cli_source_offer_runtime(cli_source *source, gt_build_options *options);

/* Gives the callback that runs components, or NULL if this program lacks the runtime. No Wasm
 * engine starts before its first call. Release `*user` with cli_engine_end. */
gt_status cli_engine_begin(cli_invocation *cli, gt_call_component *call, void **user);
void cli_engine_end(void *user);

/* The path that an option gives from the source folder, as one from the current folder; or NULL. */
const char *cli_source_path(const cli_source *source, const char *option);
/* Does the same for a path that no option gives. */
const char *cli_source_join(const cli_source *source, const char *path);

/* Sets the fields that CLI_CHECK_OPTIONS stand for. */
gt_status cli_read_check_options(cli_invocation *cli, gt_build_options *options);

#endif
