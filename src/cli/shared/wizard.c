/* From the command line to gt_answers_options. */
#include "cli/shared/wizard.h"

gt_answers_options cli_answers_options(const cli_invocation *cli)
{
    return (gt_answers_options){
        .size = sizeof(gt_answers_options),
        .path = cli_text(cli, "answers"),
        .locale = cli_text(cli, "locale"),
        .schema_version = cli_text(cli, "schema-version"),
        .emit_path = cli_text(cli, "emit-answers"),
        .migrate = cli_flag(cli, "migrate"),
    };
}

gt_status cli_require_answers(cli_invocation *cli)
{
    if (cli_flag(cli, "answers"))
        return GT_OK;
    return cli_fail(cli, GT_ERR_USAGE, "`wizard run` asks for the answers instead",
                    "--answers FILE is missing");
}
