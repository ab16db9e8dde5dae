/* Keeps values, queues and sets in an SQLite database, in memory or in a folder. Only one thread at
 * a time may run statements. */
#ifndef GT_HOST_STORAGE_DATABASE_H
#define GT_HOST_STORAGE_DATABASE_H

#include "host/storage/storage.h"

typedef struct gt_database gt_database;

/* database.c has the text of each statement, which shows what it takes and what it gives. */
typedef enum gt_statement {
    GT_SQL_BEGIN,
    GT_SQL_COMMIT,
    GT_SQL_ROLL_BACK,
    GT_SQL_GET_VALUE,
    GT_SQL_GET_VERSION,
    GT_SQL_SET_VALUE,
    GT_SQL_DELETE_VALUE,
    GT_SQL_SWEEP_VALUES,
    GT_SQL_NEXT_QUEUE,
    GT_SQL_COUNT_ITEMS,
    GT_SQL_APPEND_ITEM,
    GT_SQL_GET_FIRST_ITEM,
    GT_SQL_SET_FIRST_ITEM,
    GT_SQL_DELETE_FIRST_ITEM,
    GT_SQL_COUNT_MEMBERS,
    GT_SQL_FIND_MEMBER,
    GT_SQL_SET_MEMBER,
    GT_SQL_SWEEP_SET,
    GT_SQL_SWEEP_MEMBERS,
    GT_SQL_STATEMENT_COUNT
} gt_statement;

/* A statement knows these as ?1 to ?4. Times are milliseconds since 1970. */
typedef struct gt_sql_input {
    const char *key;
    gt_str bytes;
    int64_t time;
    int64_t most;
} gt_sql_input;

/* Holds the two columns of a statement's first row, and is all zeros if there is no row. */
typedef struct gt_sql_row {
    uint64_t number;
    gt_str bytes; /* lives in the task's arena, and ends in NUL */
} gt_sql_row;

gt_status gt_database_open(const gt_task *task, const gt_storage_options *options,
                           gt_database **database);
/* Takes NULL. */
void gt_database_close(gt_database *database);

/* `row` may be NULL. The task needs an arena only if the statement gives bytes. */
gt_status gt_database_run(const gt_task *task, gt_database *database, gt_statement statement,
                          gt_sql_input input, gt_sql_row *row);

/* Waits until all that has been committed is on the disk. Any thread may call this at any time, so
 * other work goes on meanwhile, and commits that come together share one wait. */
gt_status gt_database_sync(const gt_database *database, gt_error *error);

#endif
