/* The keys and certificates in a file, however they are wrapped. */
#ifndef GT_CRYPTO_KEYS_KEYFILE_H
#define GT_CRYPTO_KEYS_KEYFILE_H

#include "base/buffer.h"
#include "crypto/keys/keyform.h"
#include "crypto/secret.h"

/* Declare it `GT_AUTO(gt_key_file) file = {0};`. Any such file may hold a private key beside what
 * was asked for, so all of it is wiped. */
typedef struct gt_key_file {
    const gt_key_part *parts; /* none of unknown form */
    size_t count;
    gt_secret content, decoded;
    gt_buffer storage;
} gt_key_file;

/* Reads PEM blocks, DER, OpenSSH lines, or one key as raw bytes, hex or Base64. A file with nothing
 * known in it has no parts; a damaged PEM block is GT_ERR_INVALID. */
gt_status gt_key_file_load(const gt_task *task, const char *path, gt_key_file *file);
/* Reads only PEM blocks, from memory. `path` is for errors and may be NULL. */
gt_status gt_key_file_parse_pem(const gt_task *task, gt_str text, const char *path,
                                gt_key_file *file);
void gt_key_file_release(gt_key_file *file);

/* Fails with GT_ERR_INVALID and "expected <wanted>, but this is <part>". `part` is NULL if the file
 * has none. */
gt_status gt_key_file_refuse(const gt_task *task, const char *path, const char *wanted,
                             const gt_key_part *part);

#endif
