/* A schema is a static table. One routine checks a document against it, words the errors, and
 * gives a normalised copy: keys in the table's order, defaults filled in, unknown keys dropped.
 *
 *     static const gt_schema flow = {GT_FIELDS(
 *         GT_REQUIRED("id", GT_AS_ID),
 *         GT_DEFAULT("kind", GT_AS_ENUM("messaging", "event|events"), "messaging"),
 *         GT_FILLED("tags", GT_AS_TEXTS),
 *         GT_OPTIONAL("limits", GT_AS_RECORD(GT_NULLABLE("millis", GT_AS_UINT))))};
 *
 * The macros make compound literals, so tables stand at file scope. A schema that holds itself is
 * declared first: `static const gt_schema tree;`. */
#ifndef GT_VALUE_SCHEMA_SCHEMA_H
#define GT_VALUE_SCHEMA_SCHEMA_H

#include "base/task.h"
#include "value/value.h"

typedef enum gt_schema_kind {
    GT_SCHEMA_ANY,  /* taken as it is */
    GT_SCHEMA_JSON, /* anything, with its keys sorted at every depth */
    GT_SCHEMA_TEXT, /* without NUL, as are all the kinds of text below */
    GT_SCHEMA_NONBLANK,
    GT_SCHEMA_ID,
    GT_SCHEMA_PATH, /* relative and inside its folder; comes out normalised */
    GT_SCHEMA_SEMVER,
    GT_SCHEMA_REQUIREMENT, /* a requirement on a version; kept as written */
    GT_SCHEMA_ENUM,
    GT_SCHEMA_BOOL,
    GT_SCHEMA_UINT,
    GT_SCHEMA_INT,
    GT_SCHEMA_FLOAT, /* an integer comes out as a float */
    GT_SCHEMA_LIST,  /* null counts as empty, here and below */
    GT_SCHEMA_MAP,   /* keyed by names, which come out sorted */
    GT_SCHEMA_RECORD
} gt_schema_kind;

/* Says what becomes of a field that is missing or null. */
typedef enum gt_presence {
    GT_FIELD_REQUIRED,     /* an error, though null passes where the schema takes it */
    GT_FIELD_OPTIONAL,     /* left out */
    GT_FIELD_UNLESS_EMPTY, /* left out, as is an empty list or map */
    GT_FIELD_NULLABLE,     /* it comes out as null */
    GT_FIELD_DEFAULTED     /* it gets its default */
} gt_presence;

/* Says what becomes of a key that a record's table lacks. In every mode, a key that looks like a
 * misspelling of a missing required field is named in that field's error. */
typedef enum gt_unknown_keys {
    GT_UNKNOWN_DEFAULT, /* in a schema, what the options say; in the options, GT_UNKNOWN_WARN */
    GT_UNKNOWN_IGNORE,
    GT_UNKNOWN_SUSPECT, /* a warning only if it is near the name of a field that is not there */
    GT_UNKNOWN_WARN,    /* SOURCE_UNKNOWN_FIELD, with the nearest name */
    GT_UNKNOWN_REFUSE,
    GT_UNKNOWN_KEEP /* kept as sorted JSON, after the table's fields */
} gt_unknown_keys;

typedef struct gt_schema_options {
    const char *file; /* for messages; may be NULL */
    const char *root; /* the value's own path in that file; NULL for the whole document */
    gt_unknown_keys unknown;
    void *user; /* for hooks */
    /* If set, a task that keeps going reports every fault under this code before it fails. */
    const char *code;
} gt_schema_options;

/* A place says where in the document a check is. Each place points to its parent, so a path costs
 * nothing until it is needed. */
typedef struct gt_place {
    const gt_task *task;
    const gt_schema_options *options;
    const struct gt_place *parent;
    const char *key; /* NULL in a list, and at the root */
    size_t index;    /* in a list */
} gt_place;

typedef struct gt_field {
    const char *name;
    const struct gt_schema *schema;
    gt_presence presence;
    const char *fallback; /* a default as it is typed; NULL for "", false, 0, [] or {} */
    const char *alias;    /* another name that is read too; may be NULL */
} gt_field;

typedef struct gt_schema {
    gt_schema_kind kind;
    const gt_field *fields;       /* a record's fields; the last has no name */
    const struct gt_schema *item; /* the schema of a list's or map's children */
    /* Lists an enum's words, and ends in NULL. "event|events" reads both spellings and gives the
     * first. */
    const char *const *words;
    bool any_case;           /* an enum ignores letter case */
    bool keep_order;         /* a map is not sorted */
    bool not_empty;          /* a list or map needs a child */
    uint64_t maximum;        /* bounds an unsigned number; 0 for no bound */
    gt_unknown_keys unknown; /* applies to this record alone */
    /* Runs on the normalised value, and may replace it. */
    gt_status (*check)(const gt_place *place, const gt_value **value);
} gt_schema;

/* Holds the schemas that have no settings, by kind. */
extern const gt_schema gt_plain_schemas[GT_SCHEMA_FLOAT + 1];

#define GT_AS_ANY (&gt_plain_schemas[GT_SCHEMA_ANY])
#define GT_AS_JSON (&gt_plain_schemas[GT_SCHEMA_JSON])
#define GT_AS_TEXT (&gt_plain_schemas[GT_SCHEMA_TEXT])
#define GT_AS_NONBLANK (&gt_plain_schemas[GT_SCHEMA_NONBLANK])
#define GT_AS_ID (&gt_plain_schemas[GT_SCHEMA_ID])
#define GT_AS_PATH (&gt_plain_schemas[GT_SCHEMA_PATH])
#define GT_AS_SEMVER (&gt_plain_schemas[GT_SCHEMA_SEMVER])
#define GT_AS_REQUIREMENT (&gt_plain_schemas[GT_SCHEMA_REQUIREMENT])
#define GT_AS_BOOL (&gt_plain_schemas[GT_SCHEMA_BOOL])
#define GT_AS_UINT (&gt_plain_schemas[GT_SCHEMA_UINT])
#define GT_AS_INT (&gt_plain_schemas[GT_SCHEMA_INT])
#define GT_AS_FLOAT (&gt_plain_schemas[GT_SCHEMA_FLOAT])
extern const gt_schema gt_schema_of_texts;
#define GT_AS_TEXTS (&gt_schema_of_texts) /* a list of text */

/* Makes any other schema from its members, as in `GT_AS(GT_WORDS("a", "b"), .any_case = true)`. */
#define GT_AS(...) (&(const gt_schema){__VA_ARGS__})
#define GT_FIELDS(...) .kind = GT_SCHEMA_RECORD, .fields = ((const gt_field[]){__VA_ARGS__, {0}})
#define GT_WORDS(...) .kind = GT_SCHEMA_ENUM, .words = ((const char *const[]){__VA_ARGS__, NULL})

#define GT_AS_RECORD(...) GT_AS(GT_FIELDS(__VA_ARGS__))
#define GT_AS_ENUM(...) GT_AS(GT_WORDS(__VA_ARGS__))
#define GT_AS_LIST(schema) GT_AS(.kind = GT_SCHEMA_LIST, .item = (schema))
#define GT_AS_MAP(schema) GT_AS(.kind = GT_SCHEMA_MAP, .item = (schema))
#define GT_AS_CHECKED(shape_kind, hook) GT_AS(.kind = (shape_kind), .check = (hook))

/* clang-format off */
#define GT_REQUIRED(name, schema) {name, schema, GT_FIELD_REQUIRED, NULL, NULL}
#define GT_OPTIONAL(name, schema) {name, schema, GT_FIELD_OPTIONAL, NULL, NULL}
#define GT_UNLESS_EMPTY(name, schema) {name, schema, GT_FIELD_UNLESS_EMPTY, NULL, NULL}
#define GT_NULLABLE(name, schema) {name, schema, GT_FIELD_NULLABLE, NULL, NULL}
#define GT_DEFAULT(name, schema, text) {name, schema, GT_FIELD_DEFAULTED, text, NULL}
/* Defaults to "", false, 0, [], {}, a record of its own defaults, or null for a free value. */
#define GT_FILLED(name, schema) GT_DEFAULT(name, schema, NULL)
/* clang-format on */

/* The result lives in the task's arena, shares what it can with `value`, and keeps its lines.
 * `options` may be NULL. Fails with GT_ERR_INVALID or GT_ERR_MEMORY. */
gt_status gt_schema_check(const gt_task *task, const gt_schema *schema, const gt_value *value,
                          const gt_schema_options *options, const gt_value **result);

/* The functions below are for a schema's `check` hook. */

/* Checks a value at `place`, as a hook does once it has picked a variant. */
gt_status gt_schema_check_at(const gt_place *place, const gt_schema *schema, const gt_value *value,
                             const gt_value **result);
/* Fails unless `value` is a map. */
gt_status gt_schema_expect_map(const gt_place *place, const gt_value *value);
/* These return the place of a map's member, and of a list's item. */
gt_place gt_place_of_key(const gt_place *parent, const char *key);
gt_place gt_place_of_item(const gt_place *parent, size_t index);
/* Returns a path such as "flows[2].id", which is empty at the root. */
const char *gt_place_path(const gt_place *place);

/* Fails with GT_ERR_INVALID and "<path>: <message>", at the line of `value`. */
#define gt_schema_fail(place, value, ...)                                                          \
    (gt_schema_error(place, value, __VA_ARGS__), GT_ERR_INVALID)
void gt_schema_error(const gt_place *place, const gt_value *value, const char *format, ...)
    GT_PRINTF(3);

#endif
