/* Answer documents that come from a registry, and what they may not ask for. */
#ifndef GT_WORKSPACE_WIZARD_REMOTE_H
#define GT_WORKSPACE_WIZARD_REMOTE_H

#include <gtpack/fetch.h>

#include "answers/document.h"

/* Whether `path`, which may be NULL, starts with oci:// or ghcr://. */
bool gt_answers_are_remote(const char *path);

gt_status gt_answers_fetch(const gt_task *task, const gt_fetch_options *fetch,
                           const gt_answers_options *options, gt_answer_document *document);

/* Refuses a request that would read a file of this machine, or write outside the current folder. */
gt_status gt_check_remote_request(const gt_task *task, const gt_answer_document *document,
                                  const gt_value *request);

#endif
