/* A buffer is a growing run of bytes, which also serves as a growing array. It starts as {0}. When
 * memory runs out, it remembers that and drops later writes, so one check at the end is enough. */
#ifndef GT_BASE_BUFFER_H
#define GT_BASE_BUFFER_H

#include "base/arena.h"

typedef struct gt_buffer {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
} gt_buffer;

void gt_buffer_release(gt_buffer *buffer);

/* Makes room for `size` more bytes without adding them. Returns where they go, or NULL. */
char *gt_buffer_reserve(gt_buffer *buffer, size_t size);
/* Adds `size` zeroed bytes and returns them, or NULL. The next write may move them. */
void *gt_buffer_extend(gt_buffer *buffer, size_t size);
void gt_buffer_add(gt_buffer *buffer, const void *bytes, size_t size);
void gt_buffer_add_byte(gt_buffer *buffer, int byte);
void gt_buffer_add_text(gt_buffer *buffer, const char *text);
void gt_buffer_format(gt_buffer *buffer, const char *format, ...) GT_PRINTF(2);

/* Appends a zeroed element and returns it, or NULL if memory runs out. */
#define GT_BUFFER_PUSH(buffer, type) ((type *)gt_buffer_extend(buffer, sizeof(type)))
#define GT_BUFFER_ITEMS(buffer, type) ((type *)(void *)(buffer)->data)
#define GT_BUFFER_COUNT(buffer, type) ((buffer)->size / sizeof(type))

/* This gt_sink appends to the gt_buffer in `user`. */
gt_status gt_buffer_sink(void *user, const void *bytes, size_t size, gt_error *error);

gt_status gt_buffer_check(const gt_buffer *buffer, gt_error *error);
/* Returns the content so far, with a NUL after it. It is empty if memory ran out. */
gt_str gt_buffer_str(gt_buffer *buffer);
/* Moves the content, with a NUL after it, into the arena, and empties the buffer. If memory ran
 * out, marks the arena and gives the empty string. */
gt_str gt_buffer_keep(gt_buffer *buffer, gt_arena *arena);

#endif
