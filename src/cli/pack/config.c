/* greentic-pack config */
#include "cli/cli.h"

static gt_status run(cli_invocation *cli)
{
    const gt_value *report = NULL;
    CLI_TRY(gt_fetch_settings(&cli->fetch, cli->arena, &report, &cli->error));
    if (cli->json)
        return cli_print_json(cli, report);

    const gt_value *config = gt_get(report, "config"), *warnings = gt_get(report, "warnings");
    for (size_t i = 0; i < gt_value_count(config); i++) {
        const gt_value *section = gt_value_at(config, i);
        for (size_t j = 0; j < gt_value_count(section); j++) {
            const char *key = gt_value_key(section, j);
            const char *name = cli_format(cli, "%s.%s", gt_value_key(config, i), key);
            cli_print(cli, "%s: %s (%s)\n", name, cli_text_at(section, key, "none"),
                      gt_get_text(gt_get(report, "provenance"), name));
        }
    }
    for (size_t i = 0; i < gt_value_count(warnings); i++)
        cli_warn(cli, "%s", gt_value_text(gt_value_at(warnings, i)));
    return GT_OK;
}

const cli_command cli_config_command = {
    .name = "config",
    .summary = "Show the settings in effect, and where each comes from",
    .examples = "--offline --json",
    .run = run,
};
