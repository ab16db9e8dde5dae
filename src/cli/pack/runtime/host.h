/* What load, invoke and run share: the options that set up a runtime, and the loading of packs. */
#ifndef GT_CLI_PACK_RUNTIME_HOST_H
#define GT_CLI_PACK_RUNTIME_HOST_H

#include <gtpack/runtime.h>

#include "cli/pack/runtime/tenant.h"

#define CLI_HOST_GROUPS (CLI_OPENS_PACKS | CLI_RUN_LIMITS | CLI_NO_VERIFY | CLI_NETWORK)

// clang-format off
#define CLI_WITH_OPTION {"with", "PACK", "Load this pack too, such as a dependency", CLI_REPEATS}

#define CLI_GRANT_OPTIONS                                                                          \
    {"secret", "NAME[=@FILE|=env:VAR]", "Give a secret from a file or a variable (default: $NAME)",\
     CLI_REPEATS},                                                                                 \
    {"allow-host", "HOST", "Let components reach HOST, HOST:PORT, *.DOMAIN or *", CLI_REPEATS}

#define CLI_HOST_OPTIONS                                                                           \
    CLI_WITH_OPTION,                                                                               \
    CLI_GRANT_OPTIONS,                                                                             \
    {"state", "DIR", "Keep state in this folder, not in memory"},                                  \
    {"accept-capability", "ID", "Refuse a pack that offers a capability not named so", CLI_REPEATS},   \
    {"tenant", "NAME", "The tenant (default: default)"},                                           \
    {"team", "NAME", "The team"},                                                                  \
    {"env", "NAME", "The environment (default: $GREENTIC_ENV, else local)"}

#define CLI_CALL_OPTIONS                                                                           \
    {"input", "JSON|@FILE", "The input; @- reads standard input (default: {})", .letter = 'i'},    \
    {"session", "ID", "The session's id"},                                                         \
    {"retries", "N", "Repeat a call up to N times if its error is retryable", CLI_NUMBER}
// clang-format on

/* Declare it `CLI_HOST host = {0};`, and it is released on every way out. */
typedef struct cli_host {
    gt_load_options load; /* a command may set `on_step`, `user` and `loose_wasm` first */
    bool takes_bundle;    /* and this, if it has CLI_BUNDLE_TRUST_OPTIONS */
    bool takes_source;    /* and this, to build a source folder in memory */
    cli_invocation *cli;
    gt_runtime *runtime;
    const char **paths; /* those that the command gave, then those of --with */
    gt_loaded_pack **packs;
    size_t count;
    gt_hosting *hosting; /* NULL unless the packs came from a bundle; it then owns them */
} cli_host;

void cli_host_release(cli_host *host);
#define CLI_HOST __attribute__((cleanup(cli_host_release))) cli_host

/* Makes the runtime that the options describe, and loads the first `count` operands and --with. */
gt_status cli_host_start(cli_invocation *cli, size_t count, cli_host *host);
/* Its last step for a bundle: loads what the rules allow of it, and --with. */
gt_status cli_host_load_bundle(cli_invocation *cli, const char *path, cli_host *host);
/* Its last step if one of `host->paths` is a source folder. */
gt_status cli_host_load_sources(cli_invocation *cli, cli_host *host);

/* The pack to run: the operand, or the one in a bundle that --pack or --flow singles out. */
gt_status cli_host_choose(cli_invocation *cli, const cli_host *host, const gt_manifest **manifest);
/* The `allow` callback of a run. `user` is the cli_host. */
gt_status cli_host_allow(void *user, const gt_caller *caller, gt_error *error);

/* The value of --input. */
gt_status cli_read_input(cli_invocation *cli, const gt_value **input);
/* The value of --retries. */
unsigned cli_retries(const cli_invocation *cli);

#endif
