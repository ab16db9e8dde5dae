/* An arena hands out memory that is freed all at once. A failed allocation returns NULL and marks
 * the arena for good. The text functions here and the value constructors accept such a NULL, so a
 * run of them needs only one gt_arena_check at its end. */
#ifndef GT_BASE_ARENA_H
#define GT_BASE_ARENA_H

#include "base/error.h"
#include "base/scope.h"
#include "base/str.h"

GT_DEFINE_OWNED(gt_arena, gt_arena_free)

/* The memory is zeroed, and aligned for any pointer or number. */
void *gt_arena_array(gt_arena *arena, size_t count, size_t size);
/* Returns `size` bytes and a NUL after them. They are neither zeroed nor aligned. */
char *gt_arena_bytes(gt_arena *arena, size_t size);

#define GT_NEW(arena, type) ((type *)gt_arena_array(arena, 1, sizeof(type)))
#define GT_NEW_ARRAY(arena, type, count) ((type *)gt_arena_array(arena, count, sizeof(type)))

/* Copies end in NUL. When memory runs out these give "", never NULL, so that the result is safe
 * to compare and print until the arena is checked. */
const char *gt_arena_str(gt_arena *arena, gt_str str);
/* Works like gt_arena_str, but returns NULL for NULL. */
const char *gt_arena_text(gt_arena *arena, const char *text);
const char *gt_format(gt_arena *arena, const char *format, ...) GT_PRINTF(2);

/* Gives the arena a block from malloc to free. On failure frees it at once and returns NULL. */
void *gt_arena_adopt(gt_arena *arena, void *adopted);

/* Gives the arena a descriptor to close. On failure closes it at once and returns false. */
bool gt_arena_adopt_fd(gt_arena *arena, int fd);

/* Takes over the memory of `other`, which may be NULL and is gone afterwards. */
void gt_arena_absorb(gt_arena *arena, gt_arena *other);

/* Records that memory ran out elsewhere on this arena's behalf. */
void gt_arena_mark_failed(gt_arena *arena);
/* Returns GT_ERR_MEMORY if any allocation has failed, or if `arena` is NULL. */
gt_status gt_arena_check(const gt_arena *arena, gt_error *error);

#endif
