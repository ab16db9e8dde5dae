/* BLAKE3's compression function on vectors of any width, with a length, a counter and flags for
 * each lane. A file that includes this one gets `hash_lanes`, and must first define:
 *   TARGET         the attribute that allows the instructions, if they need one
 *   WIDTH          the 32-bit words in a vector
 *   EACH_QUAD(f)   f(0), f(4) and so on, for the first word of each quad: four words of a vector
 *   load_quads(blocks, offset), whose quad f(i) holds the 16 bytes at blocks[i] + offset */
#include <blake3_impl.h>

#include "crypto/lanes.h"

#define INLINED TARGET __attribute__((always_inline)) static inline
#define UNROLLED _Pragma("GCC unroll 16")

/* Picks from the elements of two vectors. The pattern is the same in each quad, because no
 * processor moves words between quads as cheaply as within them. */
#ifdef __clang__
#define SHUFFLE(a, b, pattern) __builtin_shufflevector(a, b, EACH_QUAD(pattern))
#else
#define SHUFFLE(a, b, pattern) __builtin_shuffle(a, b, (__typeof__(a)){EACH_QUAD(pattern)})
#endif
#define LOW_WORDS(i) (i), (i) + WIDTH, (i) + 1, (i) + 1 + WIDTH
#define HIGH_WORDS(i) LOW_WORDS((i) + 2)
#define LOW_PAIRS(i) (i), (i) + 1, (i) + WIDTH, (i) + 1 + WIDTH
#define HIGH_PAIRS(i) LOW_PAIRS((i) + 2)
#define BYTES_OF(i, a, b, c, d) 4 * (i) + (a), 4 * (i) + (b), 4 * (i) + (c), 4 * (i) + (d)
#define EACH_WORD(i, ...)                                                                          \
    BYTES_OF(i, __VA_ARGS__), BYTES_OF((i) + 1, __VA_ARGS__), BYTES_OF((i) + 2, __VA_ARGS__),      \
        BYTES_OF((i) + 3, __VA_ARGS__)
#define ROTATED_BY_8(i) EACH_WORD(i, 1, 2, 3, 0)
#define ROTATED_BY_16(i) EACH_WORD(i, 2, 3, 0, 1)

/* One word of each lane. */
typedef uint32_t words __attribute__((vector_size(4 * WIDTH)));
typedef uint8_t word_bytes __attribute__((vector_size(4 * WIDTH)));

INLINED words load(const uint32_t *each)
{
    words loaded;
    memcpy(&loaded, each, sizeof loaded);
    return loaded;
}

INLINED words choose(words where, words chosen, words otherwise)
{
    return (where & chosen) | (~where & otherwise);
}

/* Only AVX-512 can rotate. Elsewhere, moving whole bytes takes one instruction and shifts three. */
INLINED words rotate(words x, int bits)
{
    if (WIDTH < 16 && bits == 8)
        return (words)SHUFFLE((word_bytes)x, (word_bytes)x, ROTATED_BY_8);
    if (WIDTH < 16 && bits == 16)
        return (words)SHUFFLE((word_bytes)x, (word_bytes)x, ROTATED_BY_16);
    return x >> bits | x << (32 - bits);
}

/* Half of BLAKE3's mixing function, on the four columns of the state or on its four diagonals. The
 * four take each step together, so that none waits for its own last result. */
INLINED void mix(words *v, size_t slant, const words *message, const uint8_t *order, int first_bits,
                 int second_bits)
{
    UNROLLED
    for (size_t a = 0; a < 4; a++) {
        const size_t b = 4 + (a + slant) % 4, d = 12 + (a + 3 * slant) % 4;
        v[a] += message[order[2 * a]] + v[b];
        v[d] = rotate(v[d] ^ v[a], first_bits);
    }
    UNROLLED
    for (size_t a = 0; a < 4; a++) {
        const size_t b = 4 + (a + slant) % 4, c = 8 + (a + 2 * slant) % 4;
        v[c] += v[12 + (a + 3 * slant) % 4];
        v[b] = rotate(v[b] ^ v[c], second_bits);
    }
}

INLINED void run_round(words *v, const words *message, const uint8_t *order)
{
    mix(v, 0, message, &order[0], 16, 12);
    mix(v, 0, message, &order[1], 8, 7);
    mix(v, 1, message, &order[8], 16, 12);
    mix(v, 1, message, &order[9], 8, 7);
}

/* Turns four rows into four columns, within each quad. */
INLINED void transpose(words *rows)
{
    const words a = SHUFFLE(rows[0], rows[1], LOW_WORDS), b = SHUFFLE(rows[0], rows[1], HIGH_WORDS);
    const words c = SHUFFLE(rows[2], rows[3], LOW_WORDS), d = SHUFFLE(rows[2], rows[3], HIGH_WORDS);
    rows[0] = SHUFFLE(a, c, LOW_PAIRS);
    rows[1] = SHUFFLE(a, c, HIGH_PAIRS);
    rows[2] = SHUFFLE(b, d, LOW_PAIRS);
    rows[3] = SHUFFLE(b, d, HIGH_PAIRS);
}

/* Each lane reads its whole blocks in place. Then it reads a copy of the rest, padded with zeros.
 */
typedef struct source {
    const char *bytes;
    uint32_t whole_size;
    char rest[BLAKE3_BLOCK_LEN];
} source;

INLINED void open_source(source *self, const char *bytes, uint32_t size)
{
    const uint32_t rest = size % BLAKE3_BLOCK_LEN;
    *self = (source){bytes, size - rest};
    if (rest)
        memcpy(self->rest, bytes + self->whole_size, rest);
}

INLINED void load_blocks(const source *sources, uint32_t offset, words *message)
{
    const char *blocks[WIDTH];
    UNROLLED
    for (size_t i = 0; i < WIDTH; i++)
        blocks[i] = offset < sources[i].whole_size ? sources[i].bytes + offset : sources[i].rest;
    UNROLLED
    for (size_t word = 0; word < 16; word += 4) {
        UNROLLED
        for (size_t i = 0; i < 4; i++)
            message[word + i] = (words)load_quads(&blocks[i], 4 * word);
        transpose(&message[word]);
    }
}

INLINED void store_nodes(words *state, void *const *outputs, size_t count)
{
    const size_t half = BLAKE3_OUT_LEN / 2;
    transpose(&state[0]);
    transpose(&state[4]);
    for (size_t i = 0; i < count; i++) {
        memcpy(outputs[i], (const char *)&state[i % 4] + i / 4 * half, half);
        memcpy((char *)outputs[i] + half, (const char *)&state[4 + i % 4] + i / 4 * half, half);
    }
}

TARGET static void hash_lanes(const gt_lanes *lanes)
{
    source sources[WIDTH];
    uint32_t sizes[WIDTH], longest = 0;
    for (size_t i = 0; i < WIDTH; i++) {
        sizes[i] = i < lanes->count ? lanes->size[i] : 0;
        longest = GT_MAX(longest, sizes[i]);
        open_source(&sources[i], lanes->input[i], sizes[i]);
    }

    const words zero = {0}, whole = zero + BLAKE3_BLOCK_LEN;
    words state[8], left = load(sizes), flags = load(lanes->first_flags);
    UNROLLED
    for (size_t i = 0; i < 8; i++)
        state[i] = zero + IV[i];
    for (uint32_t offset = 0; offset < longest; offset += BLAKE3_BLOCK_LEN, flags = zero) {
        const words is_active = (words)(left != zero), has_more = (words)(left > whole);
        const words size = choose(has_more, whole, left);
        words message[16], v[16];
        load_blocks(sources, offset, message);
        UNROLLED
        for (size_t i = 0; i < 12; i++)
            v[i] = i < 8 ? state[i] : zero + IV[i - 8];
        v[12] = load(lanes->counter);
        v[13] = zero;
        v[14] = size;
        v[15] = flags | choose(has_more, zero, load(lanes->last_flags));
        UNROLLED
        for (size_t round = 0; round < 7; round++)
            run_round(v, message, MSG_SCHEDULE[round]);
        UNROLLED
        for (size_t i = 0; i < 8; i++)
            state[i] = choose(is_active, v[i] ^ v[i + 8], state[i]);
        left -= size;
    }
    store_nodes(state, lanes->output, lanes->count);
}
