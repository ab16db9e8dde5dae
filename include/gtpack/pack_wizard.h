/* The pack wizard: one call that starts, extends, checks and builds a source from an answer
 * document. Results are owned by the caller's arena, and their structs may gain fields at their
 * ends. */
#ifndef GTPACK_PACK_WIZARD_H
#define GTPACK_PACK_WIZARD_H

#include <gtpack/answers.h>
#include <gtpack/build.h>

#ifdef __cplusplus
extern "C" {
#endif

/* This reference names the built-in catalog, unless that file exists. */
#define GT_DEFAULT_EXTENSION_CATALOG "file://docs/extensions_capability_packs.catalog.v1.json"

typedef struct gt_pack_wizard_options {
    size_t size;
    const gt_answers_options *answers;
    /* Optional: the context, the network and the rest of a build. The wizard chooses where the pack
     * and the manifest go. */
    const gt_build_options *build;
    bool dry_run;      /* check the answers, and write only the emitted ones */
    bool spare_stdout; /* other programs print to standard error instead */
    char reserved[6];
} gt_pack_wizard_options;

typedef struct gt_pack_wizard_result {
    const char *directory; /* as the answers spell it */
    const char *pack_path; /* NULL if nothing was built */
} gt_pack_wizard_result;

/* Carries out the answers. They may start other programs, which share the caller's standard
 * streams. A failure undoes all but what those programs wrote. Fails with GT_ERR_NOT_FOUND if there
 * is no document, with GT_ERR_INVALID for a fault in the answers or the source, and with GT_ERR_IO
 * if another program fails, among others. */
GT_API gt_status gt_pack_wizard_run(const gt_pack_wizard_options *options, gt_arena *arena,
                                    const gt_pack_wizard_result **result, gt_error *error);

/* Reads a catalog, for a menu to offer. `*types` is a list of {id, name, edit_questions, defaults?,
 * templates:
 * [{id, name, qa_questions}]}, and a question is {id, title, kind, default?}. `defaults` maps ids
 * of questions to defaults that win. Of the options it takes `context` and `fetch`. Fails with
 * GT_ERR_NOT_FOUND, GT_ERR_INVALID, GT_ERR_LIMIT or GT_ERR_NETWORK. */
GT_API gt_status gt_pack_wizard_catalog(const char *reference, const gt_build_options *options,
                                        gt_arena *arena, const gt_value **types, gt_error *error);

/* Gives the JSON Schema of an answer document of `version`. It runs greentic-flow and
 * greentic-component, where they are installed, for the schemas of their own answers. `version`
 * and `context` may be NULL. Fails with GT_ERR_MEMORY or GT_ERR_CANCELLED. */
GT_API gt_status gt_pack_wizard_schema(const char *version, const gt_context *context,
                                       gt_arena *arena, const gt_value **schema, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
