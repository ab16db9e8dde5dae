/* "Did you mean": the edit distance between a mistyped word and the valid ones. */
#include <gtpack/core.h>

#include "base/str.h"

enum {
    LONGEST_WORD = 64,
    FAR = LONGEST_WORD + 1
};

/* Insertions, deletions, changes and swaps of neighbours each cost one; letter case is free. */
static size_t distance(gt_str a, gt_str b)
{
    if (a.size > LONGEST_WORD || b.size > LONGEST_WORD)
        return FAR;
    size_t cost[3][LONGEST_WORD + 1] = {{0}}; /* the last three rows */
    for (size_t j = 0; j <= b.size; j++)
        cost[0][j] = j;
    for (size_t i = 1; i <= a.size; i++) {
        size_t *row = cost[i % 3];
        const size_t *above = cost[(i + 2) % 3];
        row[0] = i;
        for (size_t j = 1; j <= b.size; j++) {
            const size_t change =
                above[j - 1] + (gt_to_lower(a.data[i - 1]) != gt_to_lower(b.data[j - 1]));
            row[j] = GT_MIN(change, GT_MIN(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] && a.data[i - 2] == b.data[j - 1])
                row[j] = GT_MIN(row[j], cost[(i + 1) % 3][j - 2] + 1);
        }
    }
    return cost[a.size % 3][b.size];
}

bool gt_is_better_suggestion(const char *word, const char *candidate, const char *best)
{
    const gt_str typed = gt_str_of(word);
    const size_t edits = distance(typed, gt_str_of(candidate));
    const size_t tolerated = typed.size < 6 ? 1 : GT_MIN(typed.size / 3, 3);
    return edits <= tolerated && (!best || edits < distance(typed, gt_str_of(best)));
}
