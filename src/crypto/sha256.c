/* SHA-256 through OpenSSL's low-level calls, which neither allocate nor fail. */
#include "crypto/sha256.h"

#include "base/io/file.h"
#include "crypto/openssl.h"

_Static_assert(sizeof(gt_sha256_state) >= sizeof(SHA256_CTX), "the state must hold OpenSSL's");

static SHA256_CTX *context_of(gt_sha256_state *state)
{
    return (SHA256_CTX *)state;
}

gt_status gt_sha256_begin(gt_sha256_state *state, gt_error *error)
{
    GT_TRY(gt_openssl_load(error));
    gt_openssl.SHA256_Init(context_of(state));
    return GT_OK;
}

void gt_sha256_add(gt_sha256_state *state, const void *bytes, size_t size)
{
    gt_openssl.SHA256_Update(context_of(state), bytes, size);
}

gt_status gt_sha256_sink(void *user, const void *bytes, size_t size, gt_error *error)
{
    (void)error;
    gt_sha256_add(user, bytes, size);
    return GT_OK;
}

gt_hash gt_sha256_end(gt_sha256_state *state)
{
    gt_hash digest;
    gt_openssl.SHA256_Final(digest.bytes, context_of(state));
    return digest;
}

gt_status gt_sha256(gt_str bytes, gt_hash *digest, gt_error *error)
{
    gt_sha256_state state;
    GT_TRY(gt_sha256_begin(&state, error));
    gt_sha256_add(&state, bytes.data, bytes.size);
    *digest = gt_sha256_end(&state);
    return GT_OK;
}

gt_status gt_hmac_sha256(gt_str key, gt_str message, gt_hash *code, gt_error *error)
{
    GT_AUTO(gt_openssl_scope) scope = {0};
    GT_TRY(gt_openssl_enter(&scope, error));
    if (key.size > INT_MAX ||
        !gt_openssl.HMAC(gt_openssl.EVP_sha256(), key.data, (int)key.size,
                         (const unsigned char *)message.data, message.size, code->bytes, NULL))
        return gt_fail(error, GT_ERR_UNSUPPORTED, "OpenSSL cannot compute an HMAC with this key");
    return GT_OK;
}

gt_status gt_sha256_file(const gt_task *task, const char *path, gt_hash *digest, uint64_t *size)
{
    GT_AUTO_FD int fd = -1;
    gt_file_info info;
    GT_TRY(gt_file_open(path, &fd, &info, task->error));
    gt_sha256_state state;
    GT_TRY(gt_sha256_begin(&state, task->error));
    GT_AUTO_FREE char *piece = malloc(GT_PIECE_SIZE);
    if (!piece)
        return gt_fail_memory(task->error);

    for (uint64_t done = 0; done < info.size; done += GT_PIECE_SIZE) {
        const size_t length = GT_MIN(info.size - done, (uint64_t)GT_PIECE_SIZE);
        GT_TRY(gt_check_cancelled(task));
        GT_TRY(gt_read_at(fd, piece, length, done, path, task->error));
        gt_sha256_add(&state, piece, length);
    }
    *digest = gt_sha256_end(&state);
    if (size)
        *size = info.size;
    return GT_OK;
}

const char *gt_sha256_text(gt_arena *arena, const gt_hash *digest)
{
    return gt_format(arena, "sha256:%s", gt_hash_hex(digest).text);
}
