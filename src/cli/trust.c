/* Turns the trust flags and the machine's policy into the invocation's gt_trust. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/state.h"

/* A policy that cannot be read must fail the command, so only one that is surely absent is passed
 * over. So is a config folder that this user may not enter, since that is another user's. */
static const char *policy_under(cli_invocation *cli, const char *config)
{
    const char *folder = cli_format(cli, "%s/gtpack", config);
    const char *path = cli_format(cli, "%s/trust.yaml", folder);
    struct stat status;
    if (lstat(folder, &status) != 0 && (errno == ENOENT || errno == ENOTDIR || errno == EACCES))
        return NULL;
    if (stat(folder, &status) != 0)
        return path;
    return lstat(path, &status) != 0 && (errno == ENOENT || errno == ENOTDIR) ? NULL : path;
}

static const char *find_policy(cli_invocation *cli)
{
    const char *named = getenv("GTPACK_POLICY");
    if (named && *named)
        return strcmp(named, "none") == 0 ? NULL : named;
    const char *config = getenv("XDG_CONFIG_HOME"), *home = getenv("HOME");
    if (!config || config[0] != '/')
        config = home && home[0] == '/' ? cli_format(cli, "%s/.config", home) : NULL;
    const char *own = config ? policy_under(cli, config) : NULL;
    return own ? own : policy_under(cli, "/etc");
}

/* A command's own option hides a trust flag of the same name, as `providers validate --strict`
 * does. */
static bool is_given(const cli_invocation *cli, const char *name)
{
    for (const cli_option *own = cli->state->command->options; own && own->name; own++)
        if (strcmp(own->name, name) == 0)
            return false;
    return cli_flag(cli, name);
}

const char *cli_trust_flag(const cli_invocation *cli)
{
    static const char *const names[] = {"pubkey", "strict", "trust", "policy", "expect", NULL};
    for (const char *const *name = names; *name && (cli->state->command->groups & CLI_TRUST);
         name++)
        if (is_given(cli, *name))
            return *name;
    return NULL;
}

static gt_status apply_keys(cli_invocation *cli)
{
    const gt_value *given = cli_texts(cli, "pubkey");
    const char **paths = cli_array(cli, gt_value_count(given) + 2, sizeof *paths);
    if (!paths)
        return GT_ERR_MEMORY;
    for (size_t i = 0; i < gt_value_count(given); i++) {
        paths[i] = gt_value_text(gt_value_at(given, i));
        CLI_TRY(cli_make_lasting(cli, &paths[i]));
    }
    if (cli_flag(cli, "pubkey") && !paths[0])
        return cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
    cli->trust.public_key_path = paths[0];
    cli->trust.other_key_paths = paths + 1;
    if (cli_find_option(cli, "pack-pubkey", strlen("pack-pubkey")))
        cli->pack_key_path = cli_text(cli, "pack-pubkey");
    return cli_make_lasting(cli, &cli->pack_key_path);
}

/* Under the machine's policy, --no-verify may look inside a pack, but not run it. */
static gt_status check_no_verify(cli_invocation *cli)
{
    if (!cli_open_options(cli).no_verify)
        return GT_OK;
    if (cli_trust_flag(cli))
        return cli_fail(
            cli, GT_ERR_USAGE, "leave one of them out",
            "--no-verify contradicts --pubkey, --strict, --trust, --policy and --expect");
    if (cli->trust.policy_path && (cli->state->command->groups & CLI_RUN_LIMITS))
        return cli_fail(cli, GT_ERR_USAGE, "`info` and `extract` look inside with --no-verify",
                        "--no-verify contradicts the policy in %s", cli->trust.policy_path);
    return GT_OK;
}

/* Every command gets the machine's policy, so that none can open a pack without it by oversight. */
gt_status cli_apply_trust(cli_invocation *cli)
{
    gt_trust *trust = &cli->trust;
    const bool has_flags = cli->state->command->groups & CLI_TRUST;
    trust->policy_path =
        has_flags && cli_flag(cli, "policy") ? cli_text(cli, "policy") : find_policy(cli);
    if (!has_flags)
        return GT_OK;
    trust->root_path = cli_text(cli, "trust");
    trust->expect = cli_text(cli, "expect");
    trust->strict = is_given(cli, "strict");
    trust->content_only = cli_flag(cli, "content-only");
    CLI_TRY(apply_keys(cli));
    CLI_TRY(cli_make_lasting(cli, &trust->root_path));
    CLI_TRY(cli_make_lasting(cli, &trust->policy_path));
    return check_no_verify(cli);
}
