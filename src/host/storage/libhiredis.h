/* Lists what the storage uses of hiredis, which is loaded when Redis is first opened. */
#ifndef GT_HOST_STORAGE_LIBHIREDIS_H
#define GT_HOST_STORAGE_LIBHIREDIS_H

#include <hiredis/hiredis.h>

#include "base/lazy.h"

/* clang-format off */
#define GT_HIREDIS_FUNCTIONS(X) \
    X(freeReplyObject) X(redisAppendCommandArgv) X(redisConnectWithTimeout) X(redisFree) \
    X(redisGetReply) X(redisGetReplyFromReader) X(redisSetTimeout)
/* clang-format on */

typedef struct gt_libhiredis {
    GT_HIREDIS_FUNCTIONS(GT_LAZY_POINTER)
} gt_libhiredis;

#endif
