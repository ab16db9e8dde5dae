/* Works as an x86-64 processor that has AVX2 and no AVX-512 would. b3sum cannot be held to fewer
 * instructions, so `hash` stands in for it: that maps the file, and hashes it on all cores.
 *
 * Usage: bench_avx2 verify|hash FILE */
#include <gtpack/pack.h>
#include <lib/x86/cpu_features.h>
#include <stdio.h>
#include <sys/mman.h>

#include "base/io/file.h"
#include "base/pool.h"
#include "crypto/hash.h"

/* The library's copies of BLAKE3 and libdeflate choose their kernels by these variables. */
extern _Atomic int gt_own_g_cpu_features;
extern _Atomic uint32_t gt_own_libdeflate_x86_cpu_features;
void gt_own_libdeflate_init_x86_cpu_features(void);

static void forbid_avx512(void)
{
    enum {
        UP_TO_AVX2 = 0x1F
    };
    gt_own_g_cpu_features = UP_TO_AVX2;
    gt_own_libdeflate_init_x86_cpu_features();
    gt_own_libdeflate_x86_cpu_features &=
        ~(uint32_t)(X86_CPU_FEATURE_ZMM | X86_CPU_FEATURE_AVX512BW | X86_CPU_FEATURE_AVX512VL);
}

typedef struct mapped {
    gt_str bytes;
    gt_hash *pieces;
} mapped;

static gt_status hash_piece(gt_worker *worker, size_t number, void *shared)
{
    (void)worker;
    const mapped *file = shared;
    const gt_str piece = {file->bytes.data + number * GT_PIECE_SIZE,
                          gt_piece_size(file->bytes.size, number)};
    file->pieces[number] = gt_blake3_piece(piece, number);
    return GT_OK;
}

/* The file must have two pieces at least. */
static gt_status hash(gt_arena *arena, const char *path, gt_error *error)
{
    gt_task task;
    GT_TRY(gt_task_begin(&task, NULL, arena, error));
    GT_AUTO_FD int fd = gt_os_open(GT_HERE, path, GT_OS_READ, 0);
    const size_t size = gt_os_examine(fd, path).size, count = gt_piece_count(size);
    mapped file = {{mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0), size},
                   GT_NEW_ARRAY(arena, gt_hash, count)};
    if (file.bytes.data == MAP_FAILED || !file.pieces)
        return gt_fail_errno(error, "map", path);
    GT_TRY(gt_run_parallel(&task, &(gt_work){count, hash_piece, &file}));
    puts(gt_hash_hex(gt_blake3_join(file.pieces, count).bytes).text);
    return GT_OK;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        (void)fputs("usage: bench_avx2 verify|hash FILE\n", stderr);
        return 2;
    }
    forbid_avx512();
    GT_OWNED(gt_arena) arena = gt_arena_new();
    gt_error error;
    const gt_report *report;
    const gt_status status = gt_text_is(argv[1], "hash")
                                 ? hash(arena, argv[2], &error)
                                 : gt_pack_verify(argv[2], NULL, arena, &report, &error);
    if (status != GT_OK)
        (void)fprintf(stderr, "%s: %s\n", argv[2], error.message);
    return status != GT_OK;
}
