/* The compressors that we write with. Only xz is libsquashfs's own: its zstd frames have no
 * checksum, so damage to them can pass unseen, and its gzip is zlib's, at half libdeflate's speed.
 */
#include <libdeflate.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "archive/squashfs/squashfs_writer.h"

static const struct {
    char name[8];
    SQFS_COMPRESSOR id;
    unsigned usual_level, top_level;
} methods[] = {
    {"zstd", SQFS_COMP_ZSTD, 3, SQFS_ZSTD_MAX_LEVEL},
    {"xz", SQFS_COMP_XZ, SQFS_XZ_DEFAULT_LEVEL, SQFS_XZ_MAX_LEVEL},
    {"gzip", SQFS_COMP_GZIP, SQFS_GZIP_DEFAULT_LEVEL, SQFS_GZIP_MAX_LEVEL},
};

gt_status gt_sqfs_method_of(const gt_squashfs_settings *settings, gt_sqfs_method *method,
                            gt_error *error)
{
    const char *name = settings->compression ? settings->compression : methods[0].name;
    for (size_t i = 0; i < GT_COUNT(methods); i++) {
        if (!gt_text_is(name, methods[i].name))
            continue;
        if (settings->level > methods[i].top_level)
            return gt_fail(error, GT_ERR_USAGE, "%s has the levels 1 to %u, not %u", name,
                           methods[i].top_level, settings->level);
        *method = (gt_sqfs_method){methods[i].id,
                                   settings->level ? settings->level : methods[i].usual_level};
        return GT_OK;
    }
    return gt_fail(error, GT_ERR_USAGE, "the compression is zstd, xz or gzip, not \"%s\"", name);
}

gt_status gt_squashfs_check_settings(const gt_squashfs_settings *settings, gt_error *error)
{
    gt_sqfs_method method;
    return gt_sqfs_method_of(settings, &method, error);
}

typedef struct compressor {
    sqfs_compressor_t base;
    ZSTD_CCtx *zstd;
    struct libdeflate_compressor *gzip;
    sqfs_compressor_t *xz;
} compressor;

/* Gives 0 for a block that does not shrink, as the library expects. */
static sqfs_s32 compress_block(sqfs_compressor_t *base, const sqfs_u8 *in, sqfs_u32 size,
                               sqfs_u8 *out, sqfs_u32 room)
{
    const compressor *self = (compressor *)base;
    const size_t useful = GT_MIN(room, size - 1);
    if (self->gzip)
        return (sqfs_s32)libdeflate_zlib_compress(self->gzip, in, size, out, useful);

    const size_t packed = ZSTD_compress2(self->zstd, out, room, in, size);
    if (ZSTD_isError(packed) && ZSTD_getErrorCode(packed) != ZSTD_error_dstSize_tooSmall)
        return SQFS_ERROR_ALLOC;
    if (!self->xz)
        return packed <= useful ? (sqfs_s32)packed : 0;
    /* xz is slowest on what it cannot shrink, and a quick zstd pass tells that beforehand. */
    return packed <= useful || size <= SQFS_META_BLOCK_SIZE
               ? self->xz->do_block(self->xz, in, size, out, room)
               : 0;
}

static void destroy(sqfs_object_t *base)
{
    compressor *self = (compressor *)base;
    ZSTD_freeCCtx(self->zstd);
    libdeflate_free_compressor(self->gzip);
    sqfs_destroy(self->xz);
    free(self);
}

static bool start_zstd(compressor *self, int level)
{
    self->zstd = ZSTD_createCCtx();
    return self->zstd &&
           !ZSTD_isError(ZSTD_CCtx_setParameter(self->zstd, ZSTD_c_compressionLevel, level)) &&
           !ZSTD_isError(ZSTD_CCtx_setParameter(self->zstd, ZSTD_c_checksumFlag, 1));
}

static bool start(compressor *self, gt_sqfs_method method)
{
    if (method.id == SQFS_COMP_ZSTD)
        return start_zstd(self, (int)method.level);
    if (method.id == SQFS_COMP_GZIP) {
        self->gzip = libdeflate_alloc_compressor((int)method.level);
        return self->gzip != NULL;
    }
    sqfs_compressor_config_t config;
    if (gt_sqfs.sqfs_compressor_config_init(&config, method.id, GT_SQFS_BLOCK_SIZE, 0) != 0)
        return false;
    config.level = method.level;
    return gt_sqfs.sqfs_compressor_create(&config, &self->xz) == 0 && start_zstd(self, 1);
}

sqfs_compressor_t *gt_sqfs_compressor_new(gt_sqfs_method method)
{
    compressor *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (compressor){.base = {.base.destroy = destroy, .do_block = compress_block}};
    if (start(self, method))
        return &self->base;
    destroy(&self->base.base);
    return NULL;
}
