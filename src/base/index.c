/* An AA tree: a balanced search tree that needs only two kinds of rotation. */
#include "base/index.h"

typedef struct gt_index_node {
    struct gt_index_node *left, *right;
    gt_str key;
    size_t number;
    unsigned level;
} node;

static node *skew(node *top)
{
    node *left = top->left;
    if (!left || left->level != top->level)
        return top;
    top->left = left->right;
    left->right = top;
    return left;
}

static node *split(node *top)
{
    node *right = top->right;
    if (!right || !right->right || right->right->level != top->level)
        return top;
    top->right = right->left;
    right->left = top;
    right->level++;
    return right;
}

static node *insert(node *top, gt_arena *arena, gt_str key, size_t *number)
{
    if (!top) {
        node *leaf = GT_NEW(arena, node);
        if (leaf)
            *leaf = (node){.key = key, .number = *number, .level = 1};
        return leaf;
    }
    const int order = gt_str_compare(key, top->key);
    if (order < 0)
        top->left = insert(top->left, arena, key, number);
    else if (order > 0)
        top->right = insert(top->right, arena, key, number);
    else
        *number = top->number;
    return split(skew(top));
}

size_t gt_index_add(gt_index *index, gt_arena *arena, gt_str key, size_t number)
{
    index->root = insert(index->root, arena, key, &number);
    return number;
}

static node *find(node *at, gt_str key)
{
    for (int order; at && (order = gt_str_compare(key, at->key)) != 0;)
        at = order < 0 ? at->left : at->right;
    return at;
}

void gt_index_renumber(gt_index *index, gt_str key, size_t number)
{
    node *found = find(index->root, key);
    if (found)
        found->number = number;
}

bool gt_index_find(const gt_index *index, gt_str key, size_t *number)
{
    const node *found = find(index->root, key);
    if (found && number)
        *number = found->number;
    return found != NULL;
}
