/* The two faces of greentic-pack info. */
#ifndef GT_CLI_PACK_INFO_H
#define GT_CLI_PACK_INFO_H

#include "cli/cli.h"

void cli_print_info_page(cli_invocation *cli, const gt_pack *pack, const gt_value *secrets);

/* The bytes of all entries. */
uint64_t cli_unpacked_size(const gt_pack *pack);

#endif
