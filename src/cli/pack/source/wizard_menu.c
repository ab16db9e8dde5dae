/* The pack wizard's menus. They only gather answers, as a document would give them. */
#include <string.h>

#include "cli/pack/source/wizard.h"
#include "cli/shared/prompt.h"

typedef enum task {
    EXIT,
    CREATE_APPLICATION,
    UPDATE_APPLICATION,
    CREATE_EXTENSION,
    UPDATE_EXTENSION,
    ADD_EXTENSION
} task;

static const char *const tasks[] = {"Create application pack",        "Update application pack",
                                    "Create extension pack",          "Update extension pack",
                                    "Add extension to existing pack", NULL};

static gt_status ask_text(cli_invocation *cli, gt_value *answers, const char *key,
                          const char *question, const char *fallback)
{
    const char *answer = NULL;
    CLI_TRY(cli_ask(cli, question, fallback, &answer));
    gt_put_text(answers, key, answer);
    return GT_OK;
}

static gt_status ask_switch(cli_invocation *cli, gt_value *answers, const char *key,
                            const char *question, bool fallback)
{
    bool yes = false;
    CLI_TRY(cli_ask_yes(cli, question, fallback, &yes));
    gt_put_bool(answers, key, yes);
    return GT_OK;
}

/* A catalog's answers are all text. */
static gt_status ask_each(cli_invocation *cli, const gt_value *questions, const gt_value *defaults,
                          gt_value *answers)
{
    for (size_t i = 0; i < gt_value_count(questions); i++) {
        const gt_value *question = gt_value_at(questions, i);
        const char *id = cli_text_at(question, "id", ""), *title = gt_get_text(question, "title");
        const char *fallback = cli_text_at(defaults, id, gt_get_text(question, "default"));
        if (strcmp(cli_text_at(question, "kind", ""), "boolean") != 0) {
            CLI_TRY(ask_text(cli, answers, id, title, fallback));
            continue;
        }
        bool yes = false;
        CLI_TRY(cli_ask_yes(cli, title, fallback && strcmp(fallback, "true") == 0, &yes));
        gt_put_text(answers, id, yes ? "true" : "false");
    }
    return GT_OK;
}

static gt_status choose_item(cli_invocation *cli, const char *title, const gt_value *items,
                             const gt_value **item)
{
    const size_t count = gt_value_count(items);
    const char **names = cli_array(cli, count + 1, sizeof *names);
    if (!names)
        return GT_ERR_MEMORY;
    for (size_t i = 0; i < count; i++)
        names[i] = gt_get_text(gt_value_at(items, i), "name");
    size_t chosen = 1;
    if (count > 1)
        CLI_TRY(cli_choose(cli, title, names, NULL, &chosen));
    *item = gt_value_at(items, chosen - 1);
    return GT_OK;
}

static gt_status ask_extension(cli_invocation *cli, task chosen, gt_value *answers)
{
    gt_put_text(answers, "extension_operation",
                chosen == CREATE_EXTENSION   ? "create_extension_pack"
                : chosen == UPDATE_EXTENSION ? "update_extension_pack"
                                             : "add_extension");
    const char *catalog = NULL;
    CLI_TRY(cli_ask(cli, "Catalog (Enter for the built-in one)", "", &catalog));
    catalog = *catalog ? catalog : GT_DEFAULT_EXTENSION_CATALOG;
    gt_put_text(answers, "extension_catalog_ref", catalog);
    const gt_build_options options = {sizeof options, &cli->context, &cli->fetch};
    const gt_value *types = NULL, *type = NULL, *template = NULL;
    CLI_TRY(gt_pack_wizard_catalog(catalog, &options, cli->arena, &types, &cli->error));
    CLI_TRY(choose_item(cli, "Type of extension", types, &type));
    gt_put(answers, "extension_type_id", gt_get(type, "id"));
    if (chosen == CREATE_EXTENSION) {
        CLI_TRY(choose_item(cli, "Template", gt_get(type, "templates"), &template));
        gt_put(answers, "extension_template_id", gt_get(template, "id"));
        CLI_TRY(ask_each(cli, gt_get(template, "qa_questions"), NULL,
                         gt_put_map(answers, "extension_template_qa_answers")));
    }
    return ask_each(cli, gt_get(type, "edit_questions"), gt_get(type, "defaults"),
                    gt_put_map(answers, "extension_edit_answers"));
}

static gt_status ask_finish(cli_invocation *cli, gt_value *answers)
{
    CLI_TRY(ask_switch(cli, answers, "run_build", "Check and build the pack", true));
    gt_put(answers, "run_doctor", gt_get(answers, "run_build"));
    if (gt_value_is_true(gt_get(answers, "run_build")))
        CLI_TRY(ask_switch(cli, answers, "sign", "Sign its manifest", false));
    if (gt_value_is_true(gt_get(answers, "sign")))
        CLI_TRY(ask_text(cli, answers, "sign_key_path", "Private key", NULL));
    return GT_OK;
}

static gt_status ask(cli_invocation *cli, task chosen, gt_value *answers)
{
    if (chosen == CREATE_APPLICATION) {
        gt_put_bool(answers, "create_pack_scaffold", true);
        CLI_TRY(ask_text(cli, answers, "create_pack_id", "Pack id", NULL));
    }
    CLI_TRY(
        ask_text(cli, answers, "pack_dir", "Pack directory",
                 chosen == CREATE_EXTENSION ? NULL : cli_text_at(answers, "create_pack_id", ".")));
    if (chosen >= CREATE_EXTENSION) {
        CLI_TRY(ask_extension(cli, chosen, answers));
    } else {
        CLI_TRY(
            ask_switch(cli, answers, "run_delegate_flow", "Edit flows with greentic-flow", false));
        CLI_TRY(ask_switch(cli, answers, "run_delegate_component",
                           "Edit components with greentic-component", false));
    }
    return ask_finish(cli, answers);
}

/* A caller that asks for the answers expects a document, even of a visit that did nothing. */
static gt_status emit_nothing(cli_invocation *cli, cli_follow_answers follow)
{
    gt_value *answers = gt_new_map(cli->arena);
    gt_put_text(answers, "pack_dir", ".");
    gt_put_bool(answers, "run_doctor", false);
    gt_put_bool(answers, "run_build", false);
    return cli_flag(cli, "emit-answers") ? follow(cli, answers, true) : GT_OK;
}

static gt_status serve(cli_invocation *cli, cli_follow_answers follow, size_t *done)
{
    for (;; ++*done) {
        size_t chosen = EXIT;
        CLI_TRY(cli_choose(cli, "Main menu", tasks, "Exit", &chosen));
        if (chosen == EXIT)
            return GT_OK;
        gt_value *answers = gt_new_map(cli->arena);
        CLI_TRY(ask(cli, (task)chosen, answers));
        CLI_TRY(follow(cli, answers, cli_flag(cli, "dry-run")));
    }
}

gt_status cli_pack_menu(cli_invocation *cli, cli_follow_answers follow)
{
    size_t done = 0;
    const gt_status status = serve(cli, follow, &done);
    if (status == GT_ERR_CANCELLED && !cli->context.cancelled(cli->context.user)) {
        cli_note(cli, "the input ended; a task with open questions is not carried out");
        cli->error = (gt_error){0};
    } else {
        CLI_TRY(status);
    }
    return done == 0 ? emit_nothing(cli, follow) : GT_OK;
}
