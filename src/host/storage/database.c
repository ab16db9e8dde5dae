/* Opens the SQLite database, and holds its schema and all the statements that run on it. */
#include "host/storage/database.h"

#include <errno.h>

#include "base/io/output.h"
#include "host/storage/libsqlite.h"

enum {
    FORMAT_VERSION = 1,
    PAGE_BYTES = 4096,
    DEFAULT_MOST_MEMORY = 1 << 30
};

struct gt_database {
    sqlite3 *handle;
    sqlite3_stmt *statements[GT_SQL_STATEMENT_COUNT];
    char *path;      /* NULL in memory */
    int folder_lock; /* -1 in memory */
    int log;         /* SQLite's write-ahead log; -1 in memory */
};

GT_DEFINE_OWNED(gt_database, gt_database_close)

static gt_libsqlite sql;

/* AUTOINCREMENT never gives a number twice, so a value's row number can be its version. Triggers
 * keep the size of each queue and set, because counting rows would take longer as they grow. */
static const char schema[] =
    "CREATE TABLE value(version INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT UNIQUE,"
    "  expires INTEGER, bytes BLOB);"
    "CREATE INDEX value_by_expiry ON value(expires);"

    "CREATE TABLE item(id INTEGER PRIMARY KEY, queue TEXT, bytes BLOB);"
    "CREATE INDEX item_by_queue ON item(queue);"
    "CREATE TABLE queue_size(name TEXT PRIMARY KEY, size INTEGER) WITHOUT ROWID;"
    "CREATE TRIGGER item_added AFTER INSERT ON item BEGIN"
    "  INSERT INTO queue_size VALUES(new.queue, 1) ON CONFLICT(name) DO UPDATE SET size = size + 1;"
    "END;"
    "CREATE TRIGGER item_removed AFTER DELETE ON item BEGIN"
    "  DELETE FROM queue_size WHERE name = old.queue AND size = 1;"
    "  UPDATE queue_size SET size = size - 1 WHERE name = old.queue;"
    "END;"

    "CREATE TABLE member(id INTEGER PRIMARY KEY, name TEXT, bytes BLOB, expires INTEGER,"
    "  UNIQUE(name, bytes));"
    "CREATE INDEX member_by_expiry ON member(expires);"
    "CREATE INDEX member_by_set ON member(name, expires);"
    "CREATE TABLE set_size(name TEXT PRIMARY KEY, size INTEGER) WITHOUT ROWID;"
    "CREATE TRIGGER member_added AFTER INSERT ON member BEGIN"
    "  INSERT INTO set_size VALUES(new.name, 1) ON CONFLICT(name) DO UPDATE SET size = size + 1;"
    "END;"
    "CREATE TRIGGER member_removed AFTER DELETE ON member BEGIN"
    "  DELETE FROM set_size WHERE name = old.name AND size = 1;"
    "  UPDATE set_size SET size = size - 1 WHERE name = old.name;"
    "END;";

#define FIRST_ITEM "(SELECT min(id) FROM item WHERE queue = ?1)"

static const char *const statement_texts[GT_SQL_STATEMENT_COUNT] = {
    [GT_SQL_BEGIN] = "BEGIN",
    [GT_SQL_COMMIT] = "COMMIT",
    [GT_SQL_ROLL_BACK] = "ROLLBACK",
    [GT_SQL_GET_VALUE] = "SELECT version, bytes FROM value WHERE key = ?1 AND expires > ?3",
    [GT_SQL_GET_VERSION] = "SELECT version, NULL FROM value WHERE key = ?1 AND expires > ?3",
    [GT_SQL_SET_VALUE] = "REPLACE INTO value(key, bytes, expires) VALUES(?1, ?2, ?3)",
    [GT_SQL_DELETE_VALUE] = "DELETE FROM value WHERE key = ?1",
    [GT_SQL_SWEEP_VALUES] = ("DELETE FROM value WHERE version IN"
                             " (SELECT version FROM value WHERE expires <= ?3 LIMIT ?4)"),
    [GT_SQL_NEXT_QUEUE] = "SELECT size, name FROM queue_size WHERE name > ?1 ORDER BY name LIMIT 1",
    [GT_SQL_COUNT_ITEMS] = "SELECT size, NULL FROM queue_size WHERE name = ?1",
    [GT_SQL_APPEND_ITEM] = "INSERT INTO item(queue, bytes) VALUES(?1, ?2)",
    [GT_SQL_GET_FIRST_ITEM] = ("SELECT id, bytes FROM item WHERE id = " FIRST_ITEM),
    [GT_SQL_SET_FIRST_ITEM] = ("UPDATE item SET bytes = ?2 WHERE id = " FIRST_ITEM),
    [GT_SQL_DELETE_FIRST_ITEM] = ("DELETE FROM item WHERE id = " FIRST_ITEM),
    [GT_SQL_COUNT_MEMBERS] = "SELECT size, NULL FROM set_size WHERE name = ?1",
    [GT_SQL_FIND_MEMBER] =
        "SELECT id, NULL FROM member WHERE name = ?1 AND bytes = ?2 AND expires > ?3",
    [GT_SQL_SET_MEMBER] = ("INSERT INTO member(name, bytes, expires) VALUES(?1, ?2, ?3)"
                           " ON CONFLICT(name, bytes) DO UPDATE SET expires = ?3"),
    [GT_SQL_SWEEP_SET] = ("DELETE FROM member WHERE id IN"
                          " (SELECT id FROM member WHERE name = ?1 AND expires <= ?3 LIMIT ?4)"),
    [GT_SQL_SWEEP_MEMBERS] = ("DELETE FROM member WHERE id IN"
                              " (SELECT id FROM member WHERE expires <= ?3 LIMIT ?4)"),
};

/* Turns one of SQLite's result codes into a status. */
static gt_status check(const gt_database *database, int code, gt_error *error)
{
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
        return GT_OK;
    if (code == SQLITE_NOMEM)
        return gt_fail_memory(error);
    if (code == SQLITE_FULL && !database->path)
        return gt_hint(gt_fail(error, GT_ERR_LIMIT, "the memory for the host's state is full"),
                       error, "keep the state in a folder or in Redis");
    if (code == SQLITE_FULL)
        return gt_fail_at(error, GT_ERR_IO, database->path, 0,
                          "cannot write the host's state: the disk is full");
    const bool is_damaged = code == SQLITE_CORRUPT || code == SQLITE_NOTADB;
    return gt_fail_at(error, is_damaged ? GT_ERR_DAMAGED : GT_ERR_IO, database->path, 0,
                      "cannot use the host's state: %s", sql.sqlite3_errmsg(database->handle));
}

static int bind_input(sqlite3_stmt *statement, gt_sql_input input)
{
    const int count = sql.sqlite3_bind_parameter_count(statement);
    const char *bytes = input.bytes.data ? input.bytes.data : "";
    int code = SQLITE_OK;
    if (count >= 1)
        code = sql.sqlite3_bind_text(statement, 1, input.key, -1, SQLITE_STATIC);
    if (count >= 2 && code == SQLITE_OK)
        code = sql.sqlite3_bind_blob64(statement, 2, bytes, input.bytes.size, SQLITE_STATIC);
    if (count >= 3 && code == SQLITE_OK)
        code = sql.sqlite3_bind_int64(statement, 3, input.time);
    if (count >= 4 && code == SQLITE_OK)
        code = sql.sqlite3_bind_int64(statement, 4, input.most);
    return code;
}

static gt_status copy_row(const gt_task *task, const gt_database *database, sqlite3_stmt *statement,
                          gt_sql_row *row)
{
    const char *bytes = sql.sqlite3_column_blob(statement, 1);
    if (!bytes && sql.sqlite3_errcode(database->handle) == SQLITE_NOMEM)
        return gt_fail_memory(task->error);
    const size_t size = (size_t)sql.sqlite3_column_bytes(statement, 1);
    gt_str copy = GT_STR("");
    if (size) {
        copy = (gt_str){gt_arena_str(task->arena, (gt_str){bytes, size}), size};
        GT_TRY(gt_arena_check(task->arena, task->error));
    }
    *row = (gt_sql_row){(uint64_t)sql.sqlite3_column_int64(statement, 0), copy};
    return GT_OK;
}

gt_status gt_database_run(const gt_task *task, gt_database *database, gt_statement statement,
                          gt_sql_input input, gt_sql_row *row)
{
    sqlite3_stmt *prepared = database->statements[statement];
    if (row)
        *row = (gt_sql_row){0};
    GT_TRY(check(database, bind_input(prepared, input), task->error));
    const int code = sql.sqlite3_step(prepared);
    const gt_status status = code == SQLITE_ROW && row ? copy_row(task, database, prepared, row)
                                                       : check(database, code, task->error);
    sql.sqlite3_reset(prepared);
    return status;
}

static gt_status run_text(const gt_task *task, gt_database *database, const char *text)
{
    GT_TRY(gt_arena_check(task->arena, task->error));
    return check(database, sql.sqlite3_exec(database->handle, text, NULL, NULL, NULL), task->error);
}

static gt_status prepare(const gt_task *task, gt_database *database, const char *text,
                         sqlite3_stmt **statement)
{
    const int code = sql.sqlite3_prepare_v2(database->handle, text, -1, statement, NULL);
    return check(database, code, task->error);
}

/* Gives 0 for a database that has no schema yet. */
static gt_status read_format_version(const gt_task *task, gt_database *database, int64_t *version)
{
    sqlite3_stmt *statement;
    GT_TRY(prepare(task, database, "PRAGMA user_version", &statement));
    const gt_status status = check(database, sql.sqlite3_step(statement), task->error);
    *version = sql.sqlite3_column_int64(statement, 0);
    sql.sqlite3_finalize(statement);
    if (status == GT_OK && *version != 0 && *version != FORMAT_VERSION)
        return gt_hint(gt_fail_at(task->error, GT_ERR_UNSUPPORTED, database->path, 0,
                                  "the state has format %lld, but this gtpack reads format %d",
                                  (long long)*version, FORMAT_VERSION),
                       task->error, "use the newer gtpack that wrote it");
    return status;
}

static gt_status lock_folder(const gt_task *task, gt_database *database, const char *folder)
{
    GT_TRY(gt_make_directories(task, folder, 0700));
    database->folder_lock = gt_os_open(GT_HERE, folder, GT_OS_FOLDER, 0);
    if (database->folder_lock < 0)
        return gt_fail_errno(task->error, "open the folder", folder);
    if (gt_os_try_lock(database->folder_lock))
        return GT_OK;
    if (errno != EWOULDBLOCK)
        return gt_fail_errno(task->error, "lock", folder);
    return gt_hint(gt_fail_at(task->error, GT_ERR_EXISTS, folder, 0,
                              "another host keeps its state in this folder"),
                   task->error, "to run several hosts, keep their state in Redis");
}

/* The state holds secrets. SQLite would make its file readable by all, but it keeps the mode of a
 * file that exists, and gives that mode to its log as well. */
static gt_status make_private_file(const gt_task *task, gt_database *database, const char *folder)
{
    /* SQLite would take a path that starts with "file:" for a URI. */
    const char *path = gt_format(task->arena, "%s%s/host.sqlite",
                                 gt_starts_with(folder, "file:") ? "./" : "", folder);
    GT_TRY(gt_arena_check(task->arena, task->error));
    database->path = strdup(path);
    if (!database->path)
        return gt_fail_memory(task->error);
    GT_AUTO_FD int fd = gt_os_open(GT_HERE, path, GT_OS_SHARED, 0600);
    return fd < 0 ? gt_fail_errno(task->error, "open", path) : GT_OK;
}

static const char *settings_of(gt_arena *arena, const gt_storage_options *options)
{
    if (options
            ->place) /* NORMAL syncs all but the log after a commit; gt_database_sync does that. */
        return "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
               "PRAGMA journal_size_limit = 8388608";
    const uint64_t most = options->most_memory ? options->most_memory : DEFAULT_MOST_MEMORY;
    return gt_format(arena, "PRAGMA page_size = %d; PRAGMA max_page_count = %llu", PAGE_BYTES,
                     (unsigned long long)(most / PAGE_BYTES));
}

static gt_status set_up(const gt_task *task, gt_database *database,
                        const gt_storage_options *options)
{
    const int code =
        sql.sqlite3_open_v2(database->path ? database->path : ":memory:", &database->handle,
                            SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    GT_TRY(check(database, code, task->error));
    /* With these, SQLite maps no file into memory and writes nothing outside the folder. */
    GT_TRY(run_text(task, database, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY"));
    int64_t version;
    GT_TRY(read_format_version(task, database, &version));
    GT_TRY(run_text(task, database, settings_of(task->arena, options)));
    if (version == 0)
        GT_TRY(run_text(task, database,
                        gt_format(task->arena, "BEGIN; %s PRAGMA user_version = %d; COMMIT", schema,
                                  FORMAT_VERSION)));
    for (size_t i = 0; i < GT_SQL_STATEMENT_COUNT; i++)
        GT_TRY(prepare(task, database, statement_texts[i], &database->statements[i]));
    return GT_OK;
}

/* SQLite keeps this file until the database is closed. */
static gt_status open_log(const gt_task *task, gt_database *database)
{
    const char *path = gt_format(task->arena, "%s-wal", database->path);
    GT_TRY(gt_arena_check(task->arena, task->error));
    database->log = gt_os_open(GT_HERE, path, GT_OS_READ, 0);
    return database->log < 0 ? gt_fail_errno(task->error, "open", path) : GT_OK;
}

gt_status gt_database_sync(const gt_database *database, gt_error *error)
{
    if (database->log < 0 || gt_os_sync_data(database->log))
        return GT_OK;
    return gt_fail_errno(error, "write the host's state", database->path);
}

gt_status gt_database_open(const gt_task *task, const gt_storage_options *options,
                           gt_database **database)
{
    static gt_lazy library = GT_LAZY("libsqlite3.so.0", "libsqlite3-0", GT_SQLITE_FUNCTIONS, &sql);
    GT_TRY(gt_lazy_load(&library, task->error));
    GT_OWNED(gt_database) opened = calloc(1, sizeof *opened);
    if (!opened)
        return gt_fail_memory(task->error);
    opened->folder_lock = opened->log = -1;
    if (options->place) {
        GT_TRY(lock_folder(task, opened, options->place));
        GT_TRY(make_private_file(task, opened, options->place));
    }
    GT_TRY(set_up(task, opened, options));
    if (options->place)
        GT_TRY(open_log(task, opened));
    *database = GT_STEAL(opened);
    return GT_OK;
}

void gt_database_close(gt_database *database)
{
    if (!database)
        return;
    for (size_t i = 0; i < GT_SQL_STATEMENT_COUNT; i++)
        sql.sqlite3_finalize(database->statements[i]);
    sql.sqlite3_close(database->handle);
    gt_close_scoped(&database->log);
    gt_close_scoped(&database->folder_lock);
    free(database->path);
    free(database);
}
