/* SHA-1 through OpenSSL's low-level calls, which neither allocate nor fail. */
#include "crypto/sha1.h"

#include "crypto/openssl.h"

_Static_assert(sizeof(gt_sha1_state) >= sizeof(SHA_CTX), "the state must hold OpenSSL's");

gt_status gt_sha1_begin(gt_sha1_state *state, gt_error *error)
{
    GT_TRY(gt_openssl_load(error));
    gt_openssl.SHA1_Init((SHA_CTX *)state);
    return GT_OK;
}

void gt_sha1_add(gt_sha1_state *state, const void *bytes, size_t size)
{
    gt_openssl.SHA1_Update((SHA_CTX *)state, bytes, size);
}

void gt_sha1_end_to(gt_sha1_state *state, void *digest)
{
    gt_openssl.SHA1_Final(digest, (SHA_CTX *)state);
}

const char *gt_sha1_end(gt_sha1_state *state, gt_arena *arena)
{
    unsigned char digest[SHA_DIGEST_LENGTH];
    char hex[2 * SHA_DIGEST_LENGTH + 1];
    gt_sha1_end_to(state, digest);
    return gt_arena_text(arena, gt_hex_encode(digest, sizeof digest, hex));
}
