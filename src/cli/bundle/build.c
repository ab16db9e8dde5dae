/* greentic-bundle build */
#include "cli/bundle/artifact.h"
#include "cli/bundle/authoring.h"

static gt_status run(cli_invocation *cli)
{
    return cli_write_artifact(cli, gt_workspace_build, cli_operand(cli, 0, "."));
}

static const cli_option options[] = {
    CLI_ROOT_OPERAND,
    {"output", "FILE", "Write the artifact here (default: DIR/dist/<id>.gtbundle)", .letter = 'o'},
    {"dry-run", NULL, "Check everything, and write nothing but downloads to the cache"},
    CLI_REFRESH_OPTION,
    CLI_ARTIFACT_OPTIONS,
    {0},
};

const cli_command cli_build_command = {
    .name = "build",
    .operands = "[DIR]",
    .summary = "Sync a workspace, and build its artifact",
    .description = "The same workspace gives the same bytes, and no secret of its setup state "
                   "enters them. What ships is also left in state/build/<id>/normalized/.",
    .examples = "my-bundle\n"
                "--output my.gtbundle --signing-key key.pem",
    .options = options,
    .groups = CLI_AUTHORING,
    .run = run,
};
