/* The options and the result of `sbom`, in both programs. */
#ifndef GT_CLI_SHARED_SBOM_H
#define GT_CLI_SHARED_SBOM_H

#include <gtpack/inspect.h>

#include "cli/cli.h"

/* Rows for a command's table of options. */
/* clang-format off */
#define CLI_SBOM_OPTIONS \
    {"format", "cyclonedx|spdx", \
     "CycloneDX 1.6 or SPDX 2.3 (default: SPDX for a *.spdx.json, else CycloneDX)"}, \
    {"output", "FILE", "Write it here, not to standard output", CLI_DASH, .letter = 'o'}
/* clang-format on */

gt_sbom_options cli_sbom_options(const cli_invocation *cli);
/* Prints the document, or says where it was written. */
gt_status cli_report_sbom(cli_invocation *cli, const gt_sbom_options *how,
                          const gt_value *document);

#endif
