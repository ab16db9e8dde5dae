/* Telling files that hold secrets from those around them. This catches mistakes; it is no scanner.
 */
#ifndef GT_CHECK_RULES_SECRET_FILES_H
#define GT_CHECK_RULES_SECRET_FILES_H

#include "base/error.h"
#include "base/str.h"

enum {
    GT_LARGEST_KEY = 16 << 10
};

/* `base` is a name without its folders: ".env", ".netrc" and their like, but no template. */
bool gt_is_secret_name(const char *base);

/* Whether a file's size, and its name or place, fit a private key, so that it is worth reading. */
bool gt_may_be_private_key(const char *name, uint64_t size);

/* For the content of such a file. */
bool gt_is_private_key(gt_str content);

/* Both of these, for the file at `path`. */
gt_status gt_file_is_private_key(const char *name, const char *path, uint64_t size, bool *is_key,
                                 gt_error *error);

#endif
