/* How a command describes itself. These tables drive parsing and help alike. */
#ifndef GT_CLI_COMMAND_H
#define GT_CLI_COMMAND_H

#include <gtpack/value.h>

typedef struct cli_invocation cli_invocation;

enum cli_option_traits {
    CLI_REQUIRED = 1 << 0,
    CLI_REPEATS = 1 << 1, /* read with cli_texts */
    CLI_NUMBER = 1 << 2,  /* read with cli_number */
    CLI_BYTES = 1 << 3,   /* the same, and takes a unit: 64M, 2GiB */
    CLI_OPERAND = 1 << 4, /* its value is an operand as well, as in `build --in DIR` */
    CLI_BARE = 1 << 5,    /* a choice of words that may stand alone, and then means the first */
    CLI_DASH = 1 << 6,    /* a path that may be `-`, for standard output */
    CLI_INSTEAD = 1 << 7  /* it will do in place of the required option in the row above */
};

/* A table of options ends with {0}. */
typedef struct cli_option {
    const char *name; /* without its dashes */
    /* "zip|zstd" allows only those words, and "FILE" or "DIR" is a path; NULL for a switch. */
    const char *value;
    const char *help; /* NULL keeps it out of the help */
    unsigned traits;
    const char *alias; /* a second long name */
    char letter;       /* a short name */
} cli_option;

/* Options that commands share. They take effect in the invocation's `context`, `trust` and `fetch`.
 */
enum cli_option_groups {
    CLI_THREADS = 1 << 0,
    CLI_LIMITS = 1 << 1,     /* on archives and documents */
    CLI_RUN_LIMITS = 1 << 2, /* on components and flows */
    CLI_TRUST = 1 << 3,
    CLI_NO_VERIFY = 1 << 4,
    CLI_NETWORK = 1 << 5,
    CLI_OPENS_PACKS = CLI_THREADS | CLI_LIMITS | CLI_TRUST
};

/* A command that users may look for, and that the program lacks. A table of them ends with {0}. */
typedef struct cli_absence {
    const char *name;
    const char *instead; /* what to do */
} cli_absence;

/* A command has `run`, `subcommands`, or both if it also works with no subcommand named. A program
 * is the command at the top. */
typedef struct cli_command {
    const char *name;
    const char *alias;
    const char *operands;    /* "PACK [NAME]" or "PACK...", which also says how many it takes */
    const char *summary;     /* one line, with no full stop */
    const char *description; /* optional: paragraphs, with "\n" between them */
    const char *examples;    /* optional: the arguments after the command's name, one use a line */
    const cli_option *options; /* a program's are taken by all its commands */
    unsigned groups;
    const struct cli_command *const *subcommands; /* ends with NULL */
    const cli_absence *absent;                    /* optional, beside `subcommands` */
    /* On failure it fills the invocation's `error`, which is then printed and sets the exit code.
     */
    gt_status (*run)(cli_invocation *cli);
    bool keeps_key_order; /* of a program: its JSON is not sorted by key */
    /* Optional: puts a failure, even one of usage, where scripts look for it in the `result`.
     * `error` is what cli_report_error gives. */
    void (*put_failure)(cli_invocation *cli, const gt_value *error);
} cli_command;

/* Runs the command that `argv` names, and returns the exit code. */
int cli_main(const cli_command *program, int argc, char **argv);

#endif
