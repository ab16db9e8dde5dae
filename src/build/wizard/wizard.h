/* One run of the pack wizard. run.c lists its steps, and the other files here define them. */
#ifndef GT_BUILD_WIZARD_WIZARD_H
#define GT_BUILD_WIZARD_WIZARD_H

#include <gtpack/pack_wizard.h>

#include "draft/rounds.h"
#include "value/value.h"

typedef struct gt_wizard_run {
    const gt_task *task;
    gt_build_options build;
    const char *file;        /* the answer document; NULL if there is none */
    const gt_value *answers; /* checked, with their defaults */
    const char *directory;
    gt_rounds rounds;    /* in a dry run, only its `draft` is set, and is never applied */
    const char *scratch; /* the absolute path of a private folder, which goes when the run ends */
    int program_output;  /* the descriptor to which other programs print */
    const char *pack_path;
} gt_wizard_run;

static inline bool gt_wizard_wants(const gt_wizard_run *run, const char *answer)
{
    return gt_value_is_true(gt_get(run->answers, answer));
}

/* answers.c */

/* Sets `answers` and `directory` from the answers as they were given. */
gt_status gt_wizard_check_answers(gt_wizard_run *run, const gt_value *given);
/* Gives the normalised name of a path in the source folder, or fails if it would leave that. */
gt_status gt_wizard_name(const gt_task *task, const char *path, const char **name);
/* Warns of each file that the draft would give other content. */
void gt_wizard_warn_of_losses(const gt_draft *draft);

/* delegates.c */

/* Applies the draft, and runs a command in `folder` while the source is not locked. If it is
 * `optional`, its own failure is passed by. */
gt_status gt_wizard_run_program(gt_wizard_run *run, const gt_value *command, const char *folder,
                                bool optional);
/* These run the wizards of greentic-flow and greentic-component. `answers` may be NULL. */
gt_status gt_wizard_run_flow(gt_wizard_run *run, const gt_value *answers);
gt_status gt_wizard_run_component(gt_wizard_run *run, const gt_value *answers);

/* template.c */

/* Carries out a template of a type of a checked catalog. Only a `trusted` one may run commands. */
gt_status gt_wizard_expand(gt_wizard_run *run, const gt_value *type, const gt_value *template,
                           bool trusted);

/* Each of these steps has a file of its own, and does nothing unless the answers ask for it. */

gt_status gt_wizard_extend(gt_wizard_run *run);
gt_status gt_wizard_stage(gt_wizard_run *run);
gt_status gt_wizard_translate(gt_wizard_run *run);
/* Updates, checks, resolves, builds and signs. */
gt_status gt_wizard_finish(gt_wizard_run *run);

#endif
