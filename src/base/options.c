/* Copies a caller's options, and refuses a setting that this library would otherwise ignore. */
#include "base/options.h"

#include "base/str.h"

enum {
    /* A larger size was never set by a header, and reading that far could crash. */
    LARGEST_OPTIONS = 65536
};

gt_status gt_options_read(gt_options_type type, void *ours, size_t our_size, const void *theirs,
                          gt_error *error)
{
    const size_t stated = theirs ? *(const size_t *)theirs : 0;
    const size_t their_size = stated ? stated : type.first_size;
    memset(ours, 0, our_size);
    *(size_t *)ours = our_size;
    if (!theirs)
        return GT_OK;
    if (their_size > LARGEST_OPTIONS)
        return gt_hint(gt_fail(error, GT_ERR_USAGE, "%s.size is %zu", type.name, their_size), error,
                       "set it to sizeof(%s)", type.name);

    const char *bytes = theirs;
    for (size_t at = our_size; at < their_size; at++)
        if (bytes[at])
            return gt_hint(gt_fail(error, GT_ERR_UNSUPPORTED,
                                   "%s has a field set, at byte %zu, that libgtpack " GT_VERSION
                                   " does not know",
                                   type.name, at),
                           error, "use a libgtpack as new as the program's headers");
    memcpy(ours, theirs, GT_MIN(our_size, their_size));
    *(size_t *)ours = our_size;
    return GT_OK;
}
