/* One document tree for CBOR, JSON, YAML and TOML. Values live in an arena.
 *
 * Every reader takes NULL, or a value of another type, and then gives its empty result, so
 * look-ups chain. When memory runs out a constructor returns NULL and marks the arena; later
 * steps take that NULL, and the writers fail with GT_ERR_MEMORY. So build freely, and check once.
 */
#ifndef GTPACK_VALUE_H
#define GTPACK_VALUE_H

#include <gtpack/core.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_value gt_value;

typedef enum gt_type {
    GT_ABSENT, /* the type of a NULL pointer */
    GT_NULL,
    GT_BOOL,
    GT_INT, /* from -2^63 to 2^64 - 1 */
    GT_FLOAT,
    GT_TEXT,
    GT_BYTES,
    GT_LIST,
    GT_MAP /* text keys, in the order they were put */
} gt_type;

/* The value's type. */
GT_API gt_type gt_value_type(const gt_value *value);
/* True only for the boolean true. */
GT_API bool gt_value_is_true(const gt_value *value);
/* Whether it is an integer that fits; if so, stores it. */
GT_API bool gt_value_int(const gt_value *value, int64_t *number);
/* Whether it is an integer that is not negative; if so, stores it. */
GT_API bool gt_value_uint(const gt_value *value, uint64_t *number);
/* Whether it is a float or an integer; if so, stores it. */
GT_API bool gt_value_float(const gt_value *value, double *number);
/* The text, owned by the value, or NULL. Text may hold NULs: gt_value_data gives all of it. */
GT_API const char *gt_value_text(const gt_value *value);
/* The content of text or bytes, owned by the value, or NULL. Stores its size. */
GT_API const void *gt_value_data(const gt_value *value, size_t *size);
/* The number of items in a list or members in a map. */
GT_API size_t gt_value_count(const gt_value *value);
/* A list's item or a map's value by position, or NULL. */
GT_API const gt_value *gt_value_at(const gt_value *value, size_t index);
/* A map's key by position, or NULL. */
GT_API const char *gt_value_key(const gt_value *map, size_t index);
/* A map's value by key, or NULL. */
GT_API const gt_value *gt_get(const gt_value *map, const char *key);
/* A map's text by key, or NULL. */
GT_API const char *gt_get_text(const gt_value *map, const char *key);

/* A new null. */
GT_API gt_value *gt_new_null(gt_arena *arena);
/* A new boolean. */
GT_API gt_value *gt_new_bool(gt_arena *arena, bool truth);
/* A new integer. */
GT_API gt_value *gt_new_int(gt_arena *arena, int64_t number);
/* A new integer, which may be past INT64_MAX. */
GT_API gt_value *gt_new_uint(gt_arena *arena, uint64_t number);
/* A new float. */
GT_API gt_value *gt_new_float(gt_arena *arena, double number);
/* A copy of `text`; a null if that is NULL. */
GT_API gt_value *gt_new_text(gt_arena *arena, const char *text);
/* A copy of `size` bytes. */
GT_API gt_value *gt_new_bytes(gt_arena *arena, const void *bytes, size_t size);
/* A new empty list. */
GT_API gt_value *gt_new_list(gt_arena *arena);
/* A new empty map. */
GT_API gt_value *gt_new_map(gt_arena *arena);

/* Appends `item`, which is shared and must outlive the list. A NULL item is left out. */
GT_API void gt_push(gt_value *list, const gt_value *item);
/* Appends a copy of `text`, or a null if that is NULL. */
GT_API void gt_push_text(gt_value *list, const char *text);
/* Appends a new empty map and returns it. */
GT_API gt_value *gt_push_map(gt_value *list);
/* Sets `key`, which is copied; a key that exists keeps its place. `value` is shared and must
 * outlive the map. A NULL value is left out. */
GT_API void gt_put(gt_value *map, const char *key, const gt_value *value);
/* Sets `key` to a copy of `text`, or to null if that is NULL. */
GT_API void gt_put_text(gt_value *map, const char *key, const char *text);
/* Sets `key` to a boolean. */
GT_API void gt_put_bool(gt_value *map, const char *key, bool truth);
/* Sets `key` to an integer. */
GT_API void gt_put_uint(gt_value *map, const char *key, uint64_t number);
/* Sets `key` to a new empty list and returns it. */
GT_API gt_value *gt_put_list(gt_value *map, const char *key);
/* Sets `key` to a new empty map and returns it. */
GT_API gt_value *gt_put_map(gt_value *map, const char *key);

typedef enum gt_json_style {
    GT_JSON_COMPACT = 0,
    GT_JSON_PRETTY = 1 << 0,  /* indented by two, one item a line */
    GT_JSON_SORTED = 1 << 1,  /* keys by their bytes, at every depth */
    GT_JSON_NEWLINE = 1 << 2, /* a final newline */
    GT_JSON_TERMINAL = 1 << 3 /* also escape DEL, C1 controls and bidirectional overrides */
} gt_json_style;

/* Writes `value` as JSON text, owned by `arena`. `style` is a set of gt_json_style; `size` may be
 * NULL. Bytes become a list of numbers, and what is not UTF-8 becomes U+FFFD. Fails with
 * GT_ERR_MEMORY, also if the arena ran out earlier, or GT_ERR_LIMIT past 1,000 levels. */
GT_API gt_status gt_json_write(gt_arena *arena, const gt_value *value, unsigned style,
                               const char **text, size_t *size, gt_error *error);

/* Parses JSON as people save it (a byte-order mark and UTF-16 are fine) into `arena`, under the
 * limits of `context`. `name` is the file for errors and may be NULL. Fails with GT_ERR_INVALID,
 * GT_ERR_LIMIT or GT_ERR_MEMORY. */
GT_API gt_status gt_json_read(gt_arena *arena, const void *bytes, size_t size, const char *name,
                              const gt_context *context, const gt_value **value, gt_error *error);

/* The secret that a file holds, as bytes in `arena`: without the byte-order mark and the line end
 * that an editor or `echo` leaves, and with UTF-16 as UTF-8. Random bytes stay as they are.
 * NULL if memory runs out. */
GT_API gt_value *gt_new_secret(gt_arena *arena, const void *bytes, size_t size);

#ifdef __cplusplus
}
#endif

#endif
