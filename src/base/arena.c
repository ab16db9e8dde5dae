/* Arenas: a chain of growing blocks, each filled from its start. */
#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>

#if defined(__SANITIZE_ADDRESS__) || defined(GT_ARENA_EXACT_BLOCKS)
/* One block for each allocation, so that a sanitizer sees their bounds. */
enum {
    FIRST_BLOCK = 0,
    LARGEST_BLOCK = 0
};
#else
enum {
    FIRST_BLOCK = 8 << 10,
    LARGEST_BLOCK = 16 << 20 /* aligning one to a huge page wastes up to a page of addresses */
};
#endif

enum {
    ALIGNMENT = 8,
    HUGE_PAGE = 2 << 20
};

typedef struct block {
    struct block *previous;
    void *adopted;
    bool holds_fd; /* its content is a descriptor */
} block;

struct gt_arena {
    block *blocks;
    char *free;
    size_t left;
    size_t next_size;
    bool failed;
};

gt_arena *gt_arena_new(void)
{
    gt_arena *arena = malloc(sizeof *arena);
    if (arena)
        *arena = (gt_arena){.next_size = FIRST_BLOCK};
    return arena;
}

void gt_arena_free(gt_arena *arena)
{
    if (!arena)
        return;
    for (block *current = arena->blocks, *previous; current; current = previous) {
        previous = current->previous;
        if (current->holds_fd)
            gt_os_close(*(int *)(current + 1));
        free(current->adopted);
        free(current);
    }
    free(arena);
}

/* In a large block, faulting in small pages would take longer than filling them. */
static void *allocate(size_t size)
{
    void *start = NULL;
    if (size < HUGE_PAGE)
        return malloc(size);
    if (posix_memalign(&start, HUGE_PAGE, size) != 0)
        return NULL;
    (void)madvise(start, size, MADV_HUGEPAGE);
    return start;
}

static char *add_block(gt_arena *arena, size_t size)
{
    block *added = size < PTRDIFF_MAX - sizeof *added ? allocate(sizeof *added + size) : NULL;
    if (!added) {
        arena->failed = true;
        return NULL;
    }
    *added = (block){.previous = arena->blocks};
    arena->blocks = added;
    return (char *)(added + 1);
}

static char *take_slowly(gt_arena *arena, size_t size)
{
    /* A large request gets its own block, and the open one stays in use. */
    if (size >= arena->next_size / 4)
        return add_block(arena, size);
    char *start = add_block(arena, arena->next_size);
    if (!start)
        return NULL;
    arena->free = start + size;
    arena->left = arena->next_size - size;
    arena->next_size = GT_MIN((size_t)LARGEST_BLOCK, arena->next_size * 2);
    return start;
}

static char *take(gt_arena *arena, size_t size, size_t alignment)
{
    if (!arena)
        return NULL;
    const size_t padding = -(uintptr_t)arena->free & (alignment - 1);
    if (size >= arena->left || padding >= arena->left - size)
        return take_slowly(arena, size);
    char *start = arena->free + padding;
    arena->free = start + size;
    arena->left -= padding + size;
    return start;
}

void *gt_arena_array(gt_arena *arena, size_t count, size_t size)
{
    const size_t total = gt_multiply_capped(count, size);
    char *start = take(arena, total, ALIGNMENT);
    return start ? memset(start, 0, total) : NULL;
}

char *gt_arena_bytes(gt_arena *arena, size_t size)
{
    char *start = take(arena, gt_add_capped(size, 1), 1);
    if (start)
        start[size] = '\0';
    return start;
}

const char *gt_arena_str(gt_arena *arena, gt_str str)
{
    char *copy = str.size ? gt_arena_bytes(arena, str.size) : NULL;
    return copy ? memcpy(copy, str.data, str.size) : "";
}

const char *gt_arena_text(gt_arena *arena, const char *text)
{
    return text ? gt_arena_str(arena, gt_str_of(text)) : NULL;
}

const char *gt_format(gt_arena *arena, const char *format, ...)
{
    char small[256];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(small, sizeof small, format, arguments);
    va_end(arguments);
    if (length >= 0 && (size_t)length < sizeof small)
        return gt_arena_str(arena, (gt_str){small, (size_t)length});

    char *text = gt_arena_bytes(arena, length < 0 ? SIZE_MAX : (size_t)length);
    if (!text)
        return "";
    va_start(arguments, format);
    (void)vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

void *gt_arena_adopt(gt_arena *arena, void *adopted)
{
    if (!arena || !add_block(arena, 0)) {
        free(adopted);
        return NULL;
    }
    arena->blocks->adopted = adopted;
    return adopted;
}

bool gt_arena_adopt_fd(gt_arena *arena, int fd)
{
    char *content = arena ? add_block(arena, sizeof fd) : NULL;
    if (!content) {
        gt_os_close(fd);
        return false;
    }
    memcpy(content, &fd, sizeof fd);
    arena->blocks->holds_fd = true;
    return true;
}

void gt_arena_absorb(gt_arena *arena, gt_arena *other)
{
    if (!other)
        return;
    block **oldest = &other->blocks;
    while (*oldest)
        oldest = &(*oldest)->previous;
    *oldest = arena->blocks;
    arena->blocks = other->blocks;
    arena->failed |= other->failed;
    free(other);
}

void gt_arena_mark_failed(gt_arena *arena)
{
    if (arena)
        arena->failed = true;
}

gt_status gt_arena_check(const gt_arena *arena, gt_error *error)
{
    return arena && !arena->failed ? GT_OK : gt_fail_memory(error);
}
