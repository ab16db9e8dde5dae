/* What lasts until the command ends: arrays, and the packs that it opens. */
#include <stdlib.h>

#include "cli/state.h"

struct cli_kept {
    struct cli_kept *next;
    gt_pack *pack; /* or NULL, and an array follows */
};

static struct cli_kept *keep(cli_invocation *cli, size_t extra)
{
    struct cli_kept *kept = calloc(1, sizeof *kept + extra);
    if (!kept) {
        (void)cli_fail(cli, GT_ERR_MEMORY, NULL, "out of memory");
        return NULL;
    }
    kept->next = cli->state->kept;
    return cli->state->kept = kept;
}

void *cli_array(cli_invocation *cli, size_t count, size_t size)
{
    struct cli_kept *kept = keep(cli, count * size);
    return kept ? kept + 1 : NULL;
}

gt_status cli_text_array(cli_invocation *cli, const char *name, const char *const **texts)
{
    const char **next = cli_array(cli, cli->state->given_count + 1, sizeof *next);
    if (!next)
        return GT_ERR_MEMORY;
    *texts = next;
    for (const cli_given *given = cli->state->given; (given = cli_find_given(cli, name, given));
         given++)
        *next++ = given->text;
    return GT_OK;
}

gt_open_options cli_open_options(const cli_invocation *cli)
{
    return (gt_open_options){
        .size = sizeof(gt_open_options),
        .context = &cli->context,
        .trust = &cli->trust,
        .no_verify = (cli->state->command->groups & CLI_NO_VERIFY) && cli_flag(cli, "no-verify"),
    };
}

gt_status cli_keep_pack(cli_invocation *cli, gt_pack *pack)
{
    struct cli_kept *kept = keep(cli, 0);
    if (!kept) {
        gt_pack_close(pack);
        return GT_ERR_MEMORY;
    }
    kept->pack = pack;
    return GT_OK;
}

gt_status cli_open_pack(cli_invocation *cli, const char *path, gt_pack **pack)
{
    gt_open_options options = cli_open_options(cli);
    CLI_TRY(gt_pack_open(path, &options, pack, &cli->error));
    return cli_keep_pack(cli, *pack);
}

void cli_release_kept(cli_invocation *cli)
{
    while (cli->state->kept) {
        struct cli_kept *kept = cli->state->kept;
        cli->state->kept = kept->next;
        gt_pack_close(kept->pack);
        free(kept);
    }
}
