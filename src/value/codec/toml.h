/* Lets C read a document from toml++ as a run of events. gt_toml_parse builds the tree from
 * them. */
#ifndef GT_VALUE_CODEC_TOML_H
#define GT_VALUE_CODEC_TOML_H

#include <gtpack/value.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gt_toml_node {
    gt_type type;    /* a date or time is text */
    const char *key; /* set for a value in a table */
    size_t key_size;
    unsigned line;
    int64_t integer; /* also holds a boolean */
    double real;
    const char *text;
    size_t text_size;
} gt_toml_node;

typedef struct gt_toml_listener {
    void (*begin)(void *user, const gt_toml_node *node);
    void (*end)(void *user); /* ends a table or an array */
    void (*fail)(void *user, unsigned line, const char *cause);
    void *user;
} gt_toml_listener;

/* Returns false if memory ran out. */
bool gt_toml_read(const char *text, size_t size, const gt_toml_listener *listener);

#ifdef __cplusplus
}
#endif

#endif
