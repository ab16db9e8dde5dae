/* From the command line to gt_bundle_wizard_run. */
#include "cli/bundle/replay.h"

#include "cli/bundle/authoring.h"

gt_status cli_replay_bundle(cli_invocation *cli, const gt_answers_options *answers,
                            const char *mode, const char *env_id, bool dry_run)
{
    gt_workspace_options workspace = cli_workspace_options(cli);
    workspace.dry_run |= dry_run;
    const gt_bundle_wizard_options options = {
        .size = sizeof options,
        .answers = answers,
        .workspace = &workspace,
        .mode = cli_flag(cli, "mode") ? cli_text(cli, "mode") : mode,
        .env_id = cli_flag(cli, "env") ? cli_text(cli, "env") : env_id,
    };
    const gt_value *plan = NULL;
    CLI_TRY(gt_bundle_wizard_run(&options, cli->arena, &plan, &cli->error));
    return cli_print_report(cli, plan, workspace.dry_run);
}
