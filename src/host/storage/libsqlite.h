/* Lists what the storage uses of SQLite, which is loaded when the first database is opened. */
#ifndef GT_HOST_STORAGE_LIBSQLITE_H
#define GT_HOST_STORAGE_LIBSQLITE_H

#include <sqlite3.h>

#include "base/lazy.h"

/* clang-format off */
#define GT_SQLITE_FUNCTIONS(X) \
    X(sqlite3_bind_blob64) X(sqlite3_bind_int64) X(sqlite3_bind_parameter_count) \
    X(sqlite3_bind_text) X(sqlite3_close) X(sqlite3_column_blob) \
    X(sqlite3_column_bytes) X(sqlite3_column_int64) X(sqlite3_errcode) X(sqlite3_errmsg) \
    X(sqlite3_exec) X(sqlite3_finalize) X(sqlite3_open_v2) X(sqlite3_prepare_v2) \
    X(sqlite3_reset) X(sqlite3_step)
/* clang-format on */

typedef struct gt_libsqlite {
    GT_SQLITE_FUNCTIONS(GT_LAZY_POINTER)
} gt_libsqlite;

#endif
