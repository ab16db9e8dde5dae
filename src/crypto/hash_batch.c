/* Walks the trees of all inputs together: their chunks first, then their parents, level by level.
 */
#include "crypto/hash_batch.h"

#include <blake3_impl.h>

#include "crypto/lanes.h"

enum {
    MOST_CHUNKS = 2 * GT_PIECE_SIZE / BLAKE3_CHUNK_LEN
};

typedef struct forest {
    const gt_hash_batch *batch;
    const gt_lanes_kernel *kernel;
    gt_lanes lanes;
    size_t
        widths[GT_HASH_BATCH_INPUTS]; /* each tree's nodes on this level; 0 once it has its root */
} forest;

static size_t chunks_in(gt_str bytes)
{
    return (bytes.size + BLAKE3_CHUNK_LEN - 1) / BLAKE3_CHUNK_LEN;
}

static void run_lanes(forest *self)
{
    if (self->lanes.count)
        self->kernel->hash(&self->lanes);
    self->lanes.count = 0;
}

static void add_node(forest *self, gt_str input, size_t counter, uint32_t first_flags,
                     uint32_t last_flags, void *output)
{
    gt_lanes *lanes = &self->lanes;
    const size_t lane = lanes->count++;
    lanes->input[lane] = input.data;
    lanes->output[lane] = output;
    lanes->size[lane] = (uint32_t)input.size;
    lanes->counter[lane] = (uint32_t)counter;
    lanes->first_flags[lane] = first_flags;
    lanes->last_flags[lane] = last_flags;
    if (lanes->count == self->kernel->width)
        run_lanes(self);
}

/* Where an input fills all lanes by itself, the official kernel is faster. */
static size_t hash_full_rows(const forest *self, gt_str input, gt_hash *nodes)
{
    const size_t lanes = self->kernel->width;
    const size_t count = input.size / BLAKE3_CHUNK_LEN / lanes * lanes;
    gt_blake3_chunks(input.data, count, 0, nodes);
    return count;
}

/* This and the next return how many nodes they wrote. A root goes to its digest instead. */
static size_t hash_chunks(forest *self, gt_hash *nodes)
{
    size_t count = 0;
    for (size_t tree = 0; tree < self->batch->count; tree++) {
        const gt_str input = self->batch->inputs[tree];
        const size_t width = chunks_in(input);
        self->widths[tree] = width > 1 ? width : 0;
        if (width == 1)
            add_node(self, input, 0, CHUNK_START, CHUNK_END | ROOT, self->batch->digests[tree]);
        const size_t full = hash_full_rows(self, input, &nodes[count]);
        count += full;
        for (size_t i = full; i < self->widths[tree]; i++) {
            gt_str chunk = gt_str_skip(input, i * BLAKE3_CHUNK_LEN);
            chunk.size = GT_MIN(chunk.size, (size_t)BLAKE3_CHUNK_LEN);
            add_node(self, chunk, i, CHUNK_START, CHUNK_END, &nodes[count++]);
        }
    }
    run_lanes(self);
    return count;
}

static size_t hash_parents(forest *self, const gt_hash *children, gt_hash *nodes)
{
    size_t count = 0;
    for (size_t tree = 0; tree < self->batch->count; tree++) {
        const size_t width = self->widths[tree];
        for (size_t i = 0; i + 1 < width; i += 2) {
            const gt_str pair = {(const char *)&children[i], 2 * sizeof *children};
            if (width == 2)
                add_node(self, pair, 0, PARENT, ROOT, self->batch->digests[tree]);
            else
                add_node(self, pair, 0, PARENT, 0, &nodes[count++]);
        }
        if (width % 2) /* an odd one moves up as it is */
            nodes[count++] = children[width - 1];
        children += width;
        self->widths[tree] = width > 2 ? (width + 1) / 2 : 0;
    }
    run_lanes(self);
    return count;
}

void gt_hash_batch_finish(gt_hash_batch *batch)
{
    forest self = {batch, gt_lanes_find_kernel()};
    for (size_t lane = 0; lane < GT_LANES; lane++)
        self.lanes.input[lane] = "";
    gt_hash levels[2][MOST_CHUNKS];
    size_t count = hash_chunks(&self, levels[0]);
    for (size_t level = 0; count; level++)
        count = hash_parents(&self, levels[level % 2], levels[(level + 1) % 2]);
    batch->count = batch->chunk_count = 0;
}

void gt_hash_batch_add(gt_hash_batch *batch, gt_str bytes, unsigned char digest[GT_HASH_SIZE])
{
    if (bytes.size == 0 || bytes.size > GT_PIECE_SIZE || !gt_lanes_find_kernel()) {
        const gt_hash alone = gt_blake3(bytes);
        memcpy(digest, alone.bytes, sizeof alone.bytes);
        return;
    }
    if (batch->count == GT_HASH_BATCH_INPUTS || batch->chunk_count + chunks_in(bytes) > MOST_CHUNKS)
        gt_hash_batch_finish(batch);
    batch->inputs[batch->count] = bytes;
    batch->digests[batch->count++] = digest;
    batch->chunk_count += chunks_in(bytes);
}
