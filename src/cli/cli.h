/* All that a running command needs: its arguments, and ways to print and to fail.
 *
 * Whatever is printed here has its control characters escaped, except for newlines at the very
 * start or end of a format. So text from a pack can be passed as it is. */
#ifndef GT_CLI_CLI_H
#define GT_CLI_CLI_H

#include <gtpack/fetch.h>
#include <gtpack/pack.h>

#include "cli/command.h"

#define CLI_PRINTF(position) __attribute__((format(printf, position, (position) + 1)))

/* Returns from the calling function unless `call` gives GT_OK. */
#define CLI_TRY(call)                                                                              \
    do {                                                                                           \
        gt_status tried_ = (call);                                                                 \
        if (tried_ != GT_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

struct cli_invocation {
    const char *program_name;
    const char **operands; /* ends with NULL */
    size_t operand_count;
    bool json, quiet, offline;
    const char *cache_dir; /* NULL for the default */
    gt_context context;    /* prints diagnostics and progress; a signal cancels */
    gt_trust trust;
    const char *pack_key_path; /* --pack-pubkey */
    gt_fetch_options fetch;
    gt_arena *arena; /* lasts as long as the command */
    gt_error error;
    /* A map that --json prints when the command ends. On failure it gains the member `error`. */
    gt_value *result;
    struct cli_state *state;
};

/* Arguments. `name` must be one of the command's options. */

bool cli_flag(const cli_invocation *cli, const char *name);
/* NULL if the option was not given. */
const char *cli_text(const cli_invocation *cli, const char *name);
/* Whether the option was given as `word`. */
bool cli_chose(const cli_invocation *cli, const char *name, const char *word);
/* Every value of a repeated option, as a list of text. */
const gt_value *cli_texts(const cli_invocation *cli, const char *name);
/* The same as an array that ends in NULL. */
gt_status cli_text_array(cli_invocation *cli, const char *name, const char *const **texts);
uint64_t cli_number(const cli_invocation *cli, const char *name, uint64_t fallback);
const char *cli_operand(const cli_invocation *cli, size_t index, const char *fallback);

/* A zeroed array that lasts as long as the command; NULL, with the error set, if memory runs out.
 */
void *cli_array(cli_invocation *cli, size_t count, size_t size);

/* Packs. */

/* The name of a flag that was given and that asks for trust, such as "pubkey"; else NULL. */
const char *cli_trust_flag(const cli_invocation *cli);
gt_open_options cli_open_options(const cli_invocation *cli);
/* Opens a pack under the limit and trust flags. It is closed when the command ends. */
gt_status cli_open_pack(cli_invocation *cli, const char *path, gt_pack **pack);
/* Takes over a pack, also on failure, to close it when the command ends. */
gt_status cli_keep_pack(cli_invocation *cli, gt_pack *pack);

/* Results, on standard output. Under --json all but cli_print_json print nothing. */

typedef enum cli_style {
    CLI_PLAIN,
    CLI_BOLD,
    CLI_DIM,
    CLI_RED,
    CLI_GREEN,
    CLI_YELLOW,
    CLI_CYAN
} cli_style;

void cli_print(cli_invocation *cli, const char *format, ...) CLI_PRINTF(2);
void cli_print_styled(cli_invocation *cli, cli_style style, const char *format, ...) CLI_PRINTF(3);
/* Says that the work is done. --quiet drops it. */
void cli_confirm(cli_invocation *cli, const char *format, ...) CLI_PRINTF(2);
/* Prints `rows`, a list of lists of text, in columns under an optional title. No rows, no title. */
void cli_print_table(cli_invocation *cli, const char *title, const gt_value *rows);
/* Appends a row of texts to `rows`. It ends at the first NULL. */
#define CLI_ROW(cli, rows, ...) cli_add_row(cli, rows, (const char *const[]){__VA_ARGS__, NULL})
void cli_add_row(cli_invocation *cli, gt_value *rows, const char *const *cells);
/* Prints `value` now, with or without --json, in place of the invocation's `result`. */
gt_status cli_print_json(cli_invocation *cli, const gt_value *value);
/* Does the same on one line. */
gt_status cli_print_json_line(cli_invocation *cli, const gt_value *value);

/* A line number for JSON: null for 0. */
const gt_value *cli_line(cli_invocation *cli, unsigned line);

/* Remarks, on standard error. Each is one line, and --quiet drops it. */

void cli_note(cli_invocation *cli, const char *format, ...) CLI_PRINTF(2);
void cli_warn(cli_invocation *cli, const char *format, ...) CLI_PRINTF(2);

/* Failure. */

/* Fills the invocation's error and returns `kind`. `hint` may be NULL. */
gt_status cli_fail(cli_invocation *cli, gt_status kind, const char *hint, const char *format, ...)
    CLI_PRINTF(4);
/* For a command that carries on after a failure: prints the invocation's error, clears it, and
 * returns it as {kind, message, file, line, hint}. A status that is returned while the error is
 * clear sets the exit code and prints nothing. */
const gt_value *cli_report_error(cli_invocation *cli);

/* Text that lasts as long as the command. If memory runs out it is empty, and the command fails. */

const char *cli_format(cli_invocation *cli, const char *format, ...) CLI_PRINTF(2);
/* "1.5 MiB" */
const char *cli_size(cli_invocation *cli, uint64_t bytes);
/* "1 entry", "2 entries" */
const char *cli_count(cli_invocation *cli, uint64_t count, const char *one, const char *many);
/* The text under `key`, or else `fallback`. */
const char *cli_text_at(const gt_value *map, const char *key, const char *fallback);
/* The texts in a list, with commas between them. */
const char *cli_join(cli_invocation *cli, const gt_value *texts);

#endif
