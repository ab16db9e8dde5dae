/* "Did you mean": the edit distance between a mistyped word and the valid ones. */
#include <gtpack/core.h>

#include "base/str.h"

enum {
    LONGEST_WORD = 64,
    MOST_EDITS = 3,
    FAR = LONGEST_WORD + 1
};

/* Insertions, deletions, changes and swaps of neighbours each cost one; letter case is free. Past
 * MOST_EDITS it gives up. */
static size_t distance(gt_str a, gt_str b)
{
    if (a.size > LONGEST_WORD || b.size > LONGEST_WORD)
        return FAR;
    while (a.size && b.size && a.data[0] == b.data[0])
        a = gt_str_skip(a, 1), b = gt_str_skip(b, 1);
    unsigned char cost[3][LONGEST_WORD + 1] = {{0}}; /* the last three rows */
    for (size_t j = 0; j <= b.size; j++)
        cost[0][j] = (unsigned char)j;
    for (size_t i = 1; i <= a.size; i++) {
        unsigned char *row = cost[i % 3];
        const unsigned char *above = cost[(i + 2) % 3];
        int least = row[0] = (unsigned char)i;
        for (size_t j = 1; j <= b.size; j++) {
            int edits = above[j - 1] + (gt_to_lower(a.data[i - 1]) != gt_to_lower(b.data[j - 1]));
            edits = GT_MIN(edits, GT_MIN(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] && a.data[i - 2] == b.data[j - 1])
                edits = GT_MIN(edits, cost[(i + 1) % 3][j - 2] + 1);
            row[j] = (unsigned char)edits;
            least = GT_MIN(least, edits);
        }
        if (least > MOST_EDITS)
            return FAR;
    }
    return cost[a.size % 3][b.size];
}

bool gt_is_better_suggestion(const char *word, const char *candidate, const char *best)
{
    const gt_str typed = gt_str_of(word);
    const size_t edits = distance(typed, gt_str_of(candidate));
    const size_t tolerated = typed.size < 6 ? 1 : GT_MIN(typed.size / 3, (size_t)MOST_EDITS);
    return edits <= tolerated && (!best || edits < distance(typed, gt_str_of(best)));
}
