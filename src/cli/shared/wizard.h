/* The flags that the wizards of both programs take. */
#ifndef GT_CLI_SHARED_WIZARD_H
#define GT_CLI_SHARED_WIZARD_H

#include <gtpack/answers.h>

#include "cli/cli.h"

/* Rows for the options of `wizard` and of each of its subcommands. */
/* clang-format off */
#define CLI_WIZARD_OPTIONS \
    {"answers", "FILE", "Take the answers from this document"}, \
    {"emit-answers", "FILE", "Write the answers that were used to this file"}, \
    {"schema-version", "VERSION", "The version that the document must have (default: 1.0.0)"}, \
    {"migrate", NULL, "Also take a document of an older version, or without its ids"}, \
    {"schema", NULL, "Print the JSON Schema of a document, and do nothing else"}, \
    {"dry-run", NULL, "Check the answers, and write nothing but --emit-answers"}
/* clang-format on */

gt_answers_options cli_answers_options(const cli_invocation *cli);
/* Fails without --answers. That option cannot be CLI_REQUIRED, since --schema does without it. */
gt_status cli_require_answers(cli_invocation *cli);

#endif
