/* Filling the bundle wizard's answers, one question after another. */
#include "cli/bundle/interview.h"

#include <gtpack/access.h>
#include <string.h>

#include "cli/bundle/replay.h"
#include "cli/shared/prompt.h"

typedef struct interview {
    cli_invocation *cli;
    const gt_value *old; /* the answers so far; NULL for a new bundle */
    gt_value *answers;
} interview;

/* An empty answer is left out, so that the library chooses. */
static gt_status ask_text(const interview *self, const char *question, const char *key,
                          const char *fallback)
{
    const char *answer = NULL;
    CLI_TRY(cli_ask(self->cli, question, cli_text_at(self->old, key, fallback), &answer));
    if (*answer)
        gt_put_text(self->answers, key, answer);
    return GT_OK;
}

static gt_status ask_identity(const interview *self)
{
    CLI_TRY(ask_text(self, "Bundle name", "bundle_name", NULL));
    CLI_TRY(ask_text(self, "Bundle id", "bundle_id", gt_get_text(self->answers, "bundle_name")));
    return self->old ? GT_OK : ask_text(self, "Folder (empty for ./<id>-bundle)", "output_dir", "");
}

/* An item is a reference, or an entry with one. */
static gt_status ask_to_keep(const interview *self, const char *key, gt_value **kept)
{
    const gt_value *old = gt_get(self->old, key);
    *kept = gt_put_list(self->answers, key);
    for (size_t i = 0; i < gt_value_count(old); i++) {
        const gt_value *item = gt_value_at(old, i);
        const char *tenant = gt_get_text(gt_get(item, "mapping"), "tenant");
        const char *question = cli_format(self->cli, "Keep %s%s%s?",
                                          cli_text_at(item, "reference", gt_value_text(item)),
                                          tenant ? " for " : "", tenant ? tenant : "");
        bool keeps = true;
        CLI_TRY(cli_ask_yes(self->cli, question, true, &keeps));
        if (keeps)
            gt_push(*kept, item);
    }
    return GT_OK;
}

/* Fills an entry's mapping, and the target of the rule that makes its pack public there. */
static gt_status ask_scope(cli_invocation *cli, gt_value *mapping, gt_value *rule)
{
    const char *tenant = NULL, *team = "";
    CLI_TRY(cli_ask(cli, "  Its tenant (empty for all)", "", &tenant));
    if (*tenant)
        CLI_TRY(cli_ask(cli, "  Its team (empty for all)", "", &team));
    gt_put_text(mapping, "scope", *team ? "tenant_team" : *tenant ? "tenant" : "global");
    gt_put_text(mapping, "tenant", *tenant ? tenant : NULL);
    gt_put_text(mapping, "team", *team ? team : NULL);
    gt_put_text(rule, "tenant", *tenant ? tenant : "default");
    gt_put(rule, "team", gt_get(mapping, "team"));
    return GT_OK;
}

static gt_status ask_apps(const interview *self)
{
    cli_invocation *cli = self->cli;
    gt_value *entries = NULL, *rules = gt_put_list(self->answers, "access_rules");
    gt_push(rules, gt_value_at(gt_get(self->old, "access_rules"), 0));
    CLI_TRY(ask_to_keep(self, "app_pack_entries", &entries));
    for (;;) {
        const char *reference = NULL;
        CLI_TRY(cli_ask(cli, "Add an app pack (a path or a URL; empty to go on)", "", &reference));
        if (!*reference)
            return GT_OK;
        const char *id = gt_access_pack_id(cli->arena, reference);
        gt_value *entry = gt_push_map(entries), *rule = gt_push_map(rules);
        gt_put_text(entry, "reference", reference);
        gt_put_text(entry, "detected_kind", "legacy");
        gt_put_text(entry, "pack_id", id);
        gt_put_text(entry, "display_name", id);
        gt_put_text(rule, "rule_path", id);
        gt_put_text(rule, "policy", "public");
        CLI_TRY(ask_scope(cli, gt_put_map(entry, "mapping"), rule));
    }
}

static gt_status ask_providers(const interview *self)
{
    gt_value *references = NULL;
    CLI_TRY(ask_to_keep(self, "extension_providers", &references));
    for (;;) {
        const char *reference = NULL;
        CLI_TRY(
            cli_ask(self->cli, "Add a provider (a path or a URL; empty to go on)", "", &reference));
        if (!*reference)
            return GT_OK;
        gt_push_text(references, reference);
    }
}

static gt_status ask_deployer(const interview *self)
{
    static const char *const clouds[] = {"aws", "azure", "gcp", NULL};
    size_t chosen = 0;
    CLI_TRY(cli_choose(self->cli, "Add a cloud deployer", clouds, "None", &chosen));
    if (chosen)
        gt_put_text(self->answers, "cloud_deployer_target", clouds[chosen - 1]);
    return GT_OK;
}

static gt_status ask_assets(const interview *self)
{
    const gt_value *old = gt_get(self->old, "capabilities");
    gt_value *capabilities = gt_put_list(self->answers, "capabilities");
    bool wanted = false;
    for (size_t i = 0; i < gt_value_count(old); i++) {
        if (strcmp(gt_value_text(gt_value_at(old, i)), GT_BUNDLE_ASSETS_CAPABILITY) == 0)
            wanted = true;
        else
            gt_push(capabilities, gt_value_at(old, i));
    }
    CLI_TRY(cli_ask_yes(self->cli, "Let packs read the bundle's assets?", wanted, &wanted));
    if (wanted)
        gt_push_text(capabilities, GT_BUNDLE_ASSETS_CAPABILITY);
    return GT_OK;
}

static gt_status conclude(const interview *self, const gt_value *recalled)
{
    enum {
        CANCEL,
        BUILD,
        DRY_RUN,
        SAVE
    };
    static const char *const choices[] = {"Build the bundle", "Only show the plan",
                                          "Only save the answers", NULL};
    cli_invocation *cli = self->cli;
    size_t chosen = CANCEL;
    CLI_TRY(cli_choose(cli, "What now?", choices, "Leave without a change", &chosen));
    if (chosen == CANCEL)
        return GT_OK;
    gt_answers_options answers = cli_answers_options(cli);
    if (chosen == SAVE && !answers.emit_path)
        CLI_TRY(cli_ask(cli, "File for the answers", "answers.json", &answers.emit_path));
    gt_value *locks = gt_new_map(cli->arena);
    gt_put_text(locks, "execution", "execute");
    answers.answers = self->answers;
    answers.locks = locks;
    answers.locale = cli_text_at(recalled, "locale", answers.locale);
    return cli_replay_bundle(cli, &answers, recalled ? "update" : "create",
                             gt_get_text(recalled, "env_id"), chosen != BUILD);
}

gt_status cli_interview(cli_invocation *cli, const gt_value *recalled)
{
    const interview self = {cli, gt_get(recalled, "answers"), gt_new_map(cli->arena)};
    for (size_t i = 0; i < gt_value_count(self.old); i++)
        gt_put(self.answers, gt_value_key(self.old, i), gt_value_at(self.old, i));
    CLI_TRY(ask_identity(&self));
    CLI_TRY(ask_apps(&self));
    CLI_TRY(ask_providers(&self));
    CLI_TRY(ask_deployer(&self));
    CLI_TRY(ask_assets(&self));
    return conclude(&self, recalled);
}
