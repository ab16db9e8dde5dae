/* What every part of libgtpack shares: statuses, errors, callbacks, limits and arenas.
 *
 * A call that can fail returns a gt_status and, on failure, fills the caller's gt_error, which may
 * be NULL. An options struct starts with its own size, so that it can grow; a zeroed field, like a
 * NULL struct, asks for the default. A field from a later header, if it is set, gives
 * GT_ERR_UNSUPPORTED. A member named `reserved` fills a struct up to its size and is never read.
 * Text is UTF-8 and ends in NUL. */
#ifndef GTPACK_CORE_H
#define GTPACK_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GT_API extern

#define GT_VERSION "0.1.0"

/* The version of the library in use, which may be newer than GT_VERSION. Static text. */
GT_API const char *gt_version(void);

/* libgtpack's own build asks for a warning wherever a status is dropped. A caller's build gets none
 * unless it defines the same macro. */
#if defined(GTPACK_WARN_OF_DROPPED_STATUS) && defined(__clang__)
#define GT_NODISCARD __attribute__((warn_unused_result))
#elif defined(GTPACK_WARN_OF_DROPPED_STATUS) && __GNUC__ >= 11
#define GT_NODISCARD [[nodiscard]]
#else
#define GT_NODISCARD
#endif

typedef enum GT_NODISCARD gt_status {
    GT_OK = 0,
    GT_ERR_INVALID,     /* content breaks a rule of its format */
    GT_ERR_USAGE,       /* the arguments make no sense */
    GT_ERR_NOT_FOUND,   /* a file or name that the caller gave does not exist */
    GT_ERR_WRONG_KIND,  /* the file is something else: not a pack, not a bundle */
    GT_ERR_DAMAGED,     /* bytes differ from their recorded digest, or are cut short */
    GT_ERR_UNTRUSTED,   /* the trust policy refuses the signature, or its absence */
    GT_ERR_LIMIT,       /* past a gt_limit */
    GT_ERR_EXISTS,      /* the output would overwrite something */
    GT_ERR_UNSUPPORTED, /* valid, but this build cannot do it */
    GT_ERR_IO,
    GT_ERR_MEMORY,
    GT_ERR_CANCELLED,
    GT_ERR_NETWORK,
    GT_ERR_RUNTIME /* a component or a flow failed */
} gt_status;
#undef GT_NODISCARD

/* A stable lower-case name such as "not-found". Static text. */
GT_API const char *gt_status_name(gt_status status);

/* Why a call failed. Messages quote their input as it is, but for what looks like a key: escape
 * them before showing them. */
typedef struct gt_error {
    gt_status kind;
    unsigned line; /* in `file`, from 1; 0 if there is none */
    char message[2048];
    char file[1024]; /* empty if there is none */
    char hint[512];  /* what to do next; may be empty */
} gt_error;

/* Stands in a message for a key or a secret. */
#define GT_HIDDEN "[hidden]"

typedef enum gt_key_guess {
    GT_NO_KEY,
    GT_MAYBE_KEY, /* long, random Base64 or hex, which may also be a digest or an id */
    GT_SURELY_KEY /* PEM, PKCS#8, OpenSSH or a JSON Web Key */
} gt_key_guess;

/* Whether `text`, which may be NULL, holds the text of a key. Cannot fail. */
GT_API gt_key_guess gt_guess_key(const char *text);

/* Hides keys, and the logins in URLs, in an error that the caller has worded. The library's own
 * errors have been through this. Takes NULL. */
GT_API void gt_error_conceal(gt_error *error);

typedef enum gt_severity {
    GT_SEVERITY_INFO,
    GT_SEVERITY_WARNING,
    GT_SEVERITY_ERROR
} gt_severity;

/* One finding. `file` and `hint` may be NULL. Valid only during the callback. */
typedef struct gt_diagnostic {
    gt_severity severity;
    const char *code; /* stable, such as "PACK_UNSIGNED" */
    const char *message;
    const char *file;
    unsigned line;
    const char *hint;
    const struct gt_value *data; /* optional: a map of details, such as {expected, actual} */
} gt_diagnostic;

typedef enum gt_limit {
    GT_LIMIT_ENTRIES,       /* entries in an archive */
    GT_LIMIT_UNPACKED_SIZE, /* bytes of all entries */
    GT_LIMIT_RATIO,         /* unpacked size over size on disk, once past 256 MiB */
    GT_LIMIT_DOCUMENT_SIZE, /* bytes of a manifest, SBOM or other parsed document */
    GT_LIMIT_SOURCE_SIZE,   /* bytes of a typed source file */
    GT_LIMIT_DEPTH,         /* nesting in a document */
    GT_LIMIT_ALIAS_NODES,   /* nodes that YAML aliases expand to */
    GT_LIMIT_NAME_LENGTH,   /* bytes of an entry's name */
    GT_LIMIT_CALL_MILLIS,   /* time of one component call */
    GT_LIMIT_CALL_MEMORY,   /* bytes of memory for one component call */
    GT_LIMIT_FLOW_STEPS,    /* steps in one flow run */
    GT_LIMIT_FLOW_MEMORY,   /* bytes that a flow keeps, writes to state, or makes in one step */
    GT_LIMIT_FLOW_MILLIS,   /* time of one flow run; by default there is no limit */
    GT_LIMIT_SLOTS = 32     /* room for later limits */
} gt_limit;

typedef struct gt_limit_info {
    const char *flag;       /* without its dashes: "max-entries" */
    const char *what;       /* "entries in an archive" */
    uint64_t default_value; /* UINT64_MAX: no limit */
    bool counts_bytes;
} gt_limit_info;

/* Static data on a limit, or NULL past the last one. */
GT_API const gt_limit_info *gt_limit_describe(gt_limit limit);

/* How a call works and reports. Callbacks run one at a time, on the calling thread. */
typedef struct gt_context {
    size_t size;
    unsigned threads;                /* 0: one for each core */
    uint64_t limits[GT_LIMIT_SLOTS]; /* by gt_limit; 0: the default */
    void (*diagnose)(void *user, const gt_diagnostic *diagnostic);
    /* `stage` is a word such as "verifying"; the counts are bytes. */
    void (*progress)(void *user, const char *stage, uint64_t done, uint64_t total);
    /* Polled during long work, which ends with GT_ERR_CANCELLED once this is true. */
    bool (*cancelled)(void *user);
    void *user;
} gt_context;

/* Receives a stream piece by piece. Any status but GT_OK stops it and becomes the call's. */
typedef gt_status (*gt_sink)(void *user, const void *bytes, size_t size, gt_error *error);

/* Memory that is freed all at once. Results that are not handles live in an arena that the caller
 * gives. An arena serves one thread at a time. */
typedef struct gt_arena gt_arena;

/* A new arena, or NULL when memory runs out. Release it with gt_arena_free. */
GT_API gt_arena *gt_arena_new(void);

/* Frees the arena and everything in it. Takes NULL. */
GT_API void gt_arena_free(gt_arena *arena);

/* Whether `candidate` is a likelier meaning of the mistyped `word` than `best`, which may be NULL.
 * Call it over the valid names to find what to suggest. Cannot fail. */
GT_API bool gt_is_better_suggestion(const char *word, const char *candidate, const char *best);

#ifdef __cplusplus
}
#endif

#endif
