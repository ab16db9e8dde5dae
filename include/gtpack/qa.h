/* Asking the setup questions of a source's components, and keeping the answers. */
#ifndef GTPACK_QA_H
#define GTPACK_QA_H

#include <gtpack/call.h>
#include <gtpack/fetch.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Valid only during the callback. It may gain fields at its end. */
typedef struct gt_question {
    const char *label;
    const char *help;        /* optional */
    const gt_value *choices; /* a list of their labels; empty unless the question is a choice */
    const char *complaint;   /* optional: why the last answer to it will not do */
    bool may_be_empty;       /* it has a default, or needs no answer */
} gt_question;

typedef struct gt_qa_options {
    size_t size;
    const gt_context *context;
    const gt_fetch_options *fetch; /* optional: for components that are not local files */
    const char *mode;              /* "default" (or NULL), "setup", "update" or "remove" */
    /* A folder, or one of the two files. NULL: answers/<mode>.answers.json in the source. */
    const char *answers_path;
    const char *locale;            /* NULL: "en" */
    const char *const *components; /* optional, and ends in NULL: in place of those of pack.yaml */
    gt_call_component call;
    void *call_user;
    /* Optional. It is called before each set of questions; `description` may be NULL. */
    void (*introduce)(void *user, const char *title, const char *description);
    /* Stores the answer as it was typed, which must stay valid until the next call. Without this
     * callback, every answer is empty. */
    gt_status (*ask)(void *user, const gt_question *question, const char **answer, gt_error *error);
    void *user;      /* for `introduce` and `ask` */
    bool all_locked; /* ask every component of the lock */
    bool pack_only;  /* ask only the pack's own questions */
    bool reask;      /* also ask what has been answered */
    char reserved[5];
} gt_qa_options;

/* It is owned by the caller's arena, and may gain fields at its end. */
typedef struct gt_qa_result {
    const char *json_path;
    const char *cbor_path;
} gt_qa_result;

/* Asks what is still unanswered, has each component check its answers, and then writes them as JSON
 * and as CBOR, for their owner alone to read. On failure nothing is written. Fails with
 * GT_ERR_NOT_FOUND if there is no source or no lock, and with GT_ERR_INVALID for a required
 * question that has no answer, among others. */
GT_API gt_status gt_source_qa(const char *directory, const gt_qa_options *options, gt_arena *arena,
                              const gt_qa_result **result, gt_error *error);

#ifdef __cplusplus
}
#endif

#endif
