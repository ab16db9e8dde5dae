/* Recognises files that hold secrets. This catches mistakes, and is not a thorough scanner. */
#ifndef GT_CHECK_RULES_SECRET_FILES_H
#define GT_CHECK_RULES_SECRET_FILES_H

#include "base/error.h"
#include "base/str.h"

enum {
    GT_LARGEST_KEY = 16 << 10
};

/* Whether `base`, a name without its folders, is like ".env", ".netrc" or "setup.answers.json", and
 * is not a template. */
bool gt_is_secret_name(const char *base);

/* Whether a file's size, and its name or place, fit a private key, so that it is worth reading. */
bool gt_may_be_private_key(const char *name, uint64_t size);

/* Whether the content of such a file is a private key. */
bool gt_is_private_key(gt_str content);

/* Applies both tests for a private key to the file at `path`. */
gt_status gt_file_is_private_key(const char *name, const char *path, uint64_t size, bool *is_key,
                                 gt_error *error);

#endif
