/* An answer document: the ids, version and locale around a wizard's answers. */
#ifndef GT_ANSWERS_DOCUMENT_H
#define GT_ANSWERS_DOCUMENT_H

#include <gtpack/answers.h>

#include "draft/draft.h"
#include "value/value.h"

#define GT_ANSWERS_VERSION "1.0.0"

/* The two wizards differ in their ids, and in how much of a header they insist on. */
typedef enum gt_wizard {
    GT_PACK_WIZARD,
    GT_BUNDLE_WIZARD
} gt_wizard;

typedef struct gt_answer_document {
    gt_wizard wizard;
    const char *file; /* for messages; NULL if the answers came from no file */
    const char *schema_version, *locale;
    const char *env_id;              /* never read; it is emitted if the wizard sets it */
    const gt_value *answers, *locks; /* maps */
} gt_answer_document;

/* Takes the answers that `options` give, or reads their file under the limit on source files. */
gt_status gt_answers_load(const gt_task *task, gt_wizard wizard, const gt_answers_options *options,
                          gt_answer_document *document);
/* The same for the bytes of a document, which messages call `file`. */
gt_status gt_answers_parse(const gt_task *task, gt_wizard wizard, const gt_answers_options *options,
                           gt_str bytes, const char *file, gt_answer_document *document);

/* A new map of `wizard_id`, `schema_id`, `schema_version` and `locale`. */
gt_value *gt_answers_header(gt_arena *arena, const gt_answer_document *document);

/* Writes the document, unless `path` is NULL. Only its owner may read it, since answers can be
 * secrets. Call it between gt_draft_apply and keeping the draft, so that a failure undoes all. */
gt_status gt_answers_emit(const gt_task *task, const gt_answer_document *document,
                          const char *path);
/* The same as one of the changes of a draft. `path` must not be NULL. */
gt_status gt_answers_emit_in(gt_draft *draft, const gt_answer_document *document, const char *path);

/* The JSON Schema of a whole document, around `answers`, which is the schema of that key.
 * `version` may be NULL. */
gt_value *gt_answers_schema(gt_arena *arena, gt_wizard wizard, const char *version,
                            const gt_value *answers);

#endif
