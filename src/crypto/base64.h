/* Encodes and decodes Base64 (RFC 4648), without OpenSSL. */
#ifndef GT_CRYPTO_BASE64_H
#define GT_CRYPTO_BASE64_H

#include "base/arena.h"

typedef enum gt_base64_style {
    GT_BASE64_STANDARD, /* with + and /, padded */
    GT_BASE64_URL       /* with - and _, not padded */
} gt_base64_style;

/* The text ends in NUL. When memory runs out it is empty, and the arena is marked. */
gt_str gt_base64_encode(gt_arena *arena, gt_str bytes, gt_base64_style style);

/* Decodes either style, and skips white space. Returns false if `text` is not Base64, or if memory
 * ran out, which marks the arena. The bytes have a NUL after them. */
bool gt_base64_decode(gt_arena *arena, gt_str text, gt_str *bytes);

/* These work in the caller's memory, so that a secret can be wiped. Encoding writes at most
 * GT_BASE64_ROOM(bytes.size) bytes, including a NUL. Decoding writes at most `text.size`. */
#define GT_BASE64_ROOM(size) (((size) + 2) / 3 * 4 + 1)
gt_str gt_base64_encode_to(char *room, gt_str bytes, gt_base64_style style);
bool gt_base64_decode_to(char *room, gt_str text, gt_str *bytes);

#endif
