/* The wizard's main menu. Each choice ends in what a command of the same name does. */
#include "cli/bundle/menu.h"

#include "cli/bundle/interview.h"
#include "cli/bundle/replay.h"
#include "cli/bundle/target.h"
#include "cli/shared/prompt.h"

static gt_status leave(cli_invocation *cli)
{
    (void)cli;
    return GT_OK;
}

static gt_status create(cli_invocation *cli)
{
    return cli_interview(cli, NULL);
}

static gt_status recall(cli_invocation *cli, const gt_value **document)
{
    const char *root = NULL;
    CLI_TRY(cli_ask(cli, "Workspace", ".", &root));
    return gt_bundle_wizard_recall(root, &cli->context, cli->arena, document, &cli->error);
}

static gt_status update(cli_invocation *cli)
{
    const gt_value *document = NULL;
    CLI_TRY(recall(cli, &document));
    return cli_interview(cli, document);
}

static gt_status validate(cli_invocation *cli)
{
    const gt_value *document = NULL;
    CLI_TRY(recall(cli, &document));
    gt_answers_options answers = cli_answers_options(cli);
    answers.answers = gt_get(document, "answers");
    answers.locale = gt_get_text(document, "locale");
    return cli_replay_bundle(cli, &answers, "update", gt_get_text(document, "env_id"), true);
}

static gt_status doctor(cli_invocation *cli)
{
    const char *path = NULL;
    CLI_TRY(cli_ask(cli, "Workspace or artifact", ".", &path));
    return cli_doctor_target(cli, path);
}

static gt_status inspect(cli_invocation *cli)
{
    const char *path = NULL;
    CLI_TRY(cli_ask(cli, "Workspace or artifact", ".", &path));
    return cli_inspect_target(cli, path);
}

/* Unlike the command it overwrites nothing, since a slip at a prompt is easily made. */
static gt_status unbundle(cli_invocation *cli)
{
    const char *path = NULL, *folder = NULL;
    CLI_TRY(cli_ask(cli, "Artifact", NULL, &path));
    CLI_TRY(cli_ask(cli, "Folder for its files", NULL, &folder));
    return cli_unbundle_target(cli, path, folder, false);
}

gt_status cli_bundle_menu(cli_invocation *cli)
{
    static const char *const choices[] = {"Create a bundle",
                                          "Update a bundle",
                                          "Validate a workspace",
                                          "Check a bundle with doctor",
                                          "Inspect a bundle",
                                          "Unbundle an artifact",
                                          NULL};
    static gt_status (*const actions[])(cli_invocation *) = {leave,  create,  update,  validate,
                                                             doctor, inspect, unbundle};
    if (cli_flag(cli, "mode"))
        return cli_chose(cli, "mode", "create")   ? create(cli)
               : cli_chose(cli, "mode", "update") ? update(cli)
                                                  : doctor(cli);
    size_t chosen = 0;
    CLI_TRY(cli_choose(cli, "Bundle wizard", choices, "Exit", &chosen));
    return actions[chosen](cli);
}
