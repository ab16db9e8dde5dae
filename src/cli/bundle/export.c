/* greentic-bundle export */
#include "cli/bundle/artifact.h"

static gt_status run(cli_invocation *cli)
{
    return cli_write_artifact(cli, gt_bundle_export, cli_text(cli, "build-dir"));
}

static const cli_option options[] = {
    {"build-dir", "DIR", "A normalized directory, from build or unbundle", CLI_REQUIRED},
    {"output", "FILE", "Write the artifact here", CLI_REQUIRED, .letter = 'o'},
    {"dry-run", NULL, "Check everything and write nothing"},
    CLI_ARTIFACT_OPTIONS,
    {"refresh", NULL},
    {0},
};

const cli_command cli_export_command = {
    .name = "export",
    .summary = "Make the artifact of a normalized directory",
    .examples = "--build-dir state/build/my-bundle/normalized --output my.gtbundle",
    .options = options,
    .groups = CLI_THREADS | CLI_LIMITS,
    .run = run,
};
