/* Making an identity: a key, and the certificates that go with it. */
#include "crypto/keys/identity.h"

#include <time.h>

#include "base/io/clock.h"
#include "base/io/file.h"
#include "crypto/keys/anchors.h"
#include "crypto/keys/key.h"
#include "crypto/keys/pem.h"
#include "crypto/keys/sign_command.h"

static gt_status new_identity(gt_identity **identity, gt_error *error)
{
    struct timespec clock = {0};
    clock_gettime(CLOCK_REALTIME, &clock); /* time() may lag a tick behind */
    int64_t now;
    GT_TRY(gt_source_date(clock.tv_sec, &now, error));
    GT_OWNED(gt_arena) arena = gt_arena_new();
    *identity = arena ? GT_NEW(arena, gt_identity) : NULL;
    if (!*identity)
        return gt_fail_memory(error);
    (*identity)->signed_at = gt_time_text(arena, now);
    (*identity)->arena = GT_STEAL(arena);
    return GT_OK;
}

static gt_status derive_public_key(const gt_task *task, gt_identity *identity)
{
    GT_TRY(gt_ed25519_public_key(&identity->private_key, &identity->public_key, task->error));
    identity->fingerprint = gt_key_fingerprint(task->arena, &identity->public_key);
    return GT_OK;
}

gt_status gt_identity_sign(const gt_task *task, const gt_identity *identity, gt_str message,
                           gt_signature *signature)
{
    if (identity->command)
        return gt_sign_by_command(task, identity->command, &identity->public_key, message,
                                  signature);
    return gt_ed25519_sign(&identity->private_key, message, signature, task->error);
}

gt_status gt_identity_chain(const gt_task *task, const gt_identity *identity, gt_str *chain)
{
    *chain = identity->chain;
    if (chain->data)
        return GT_OK;
    GT_AUTO(gt_buffer) der = {0};
    GT_AUTO(gt_buffer) message = {0};
    GT_AUTO(gt_buffer) pem = {0};
    gt_signature signature;
    GT_TRY(gt_arena_check(task->arena, task->error));
    GT_TRY(gt_certificate_draft(task, &identity->public_key, identity->subject + strlen("CN="),
                                &der, &message));
    GT_TRY(gt_identity_sign(task, identity, (gt_str){message.data, message.size}, &signature));
    memcpy(der.data + der.size - GT_SIGNATURE_SIZE, signature.bytes, GT_SIGNATURE_SIZE);
    gt_pem_write(&pem, "CERTIFICATE", (gt_str){der.data, der.size});
    *chain = gt_buffer_keep(&pem, task->arena);
    return gt_arena_check(task->arena, task->error);
}

/* A command is not asked for a certificate until one is needed, since each run may cost a touch. */
static gt_status self_sign(const gt_task *task, gt_identity *identity, const char *common_name)
{
    identity->subject = gt_format(task->arena, "CN=%s", common_name);
    return identity->command ? GT_OK : gt_identity_chain(task, identity, &identity->chain);
}

static gt_status put_own_certificate_first(const gt_task *task, const gt_identity *identity,
                                           const char *path, gt_chain *chain)
{
    for (size_t i = 0; i < chain->count; i++) {
        const char *key = chain->certificates[i].part.key;
        if (key && memcmp(key, identity->public_key.bytes, GT_KEY_SIZE) == 0) {
            gt_chain_arrange(chain, i);
            return GT_OK;
        }
    }
    const gt_certificate *first = &chain->certificates[0];
    return gt_hint(gt_fail_at(task->error, GT_ERR_INVALID, path, 0,
                              "the key does not match the certificate of %s, which is for %s key",
                              gt_certificate_subject(task->arena, first->x509),
                              first->part.key ? "another" : first->part.algorithm),
                   task->error, "give the certificate that was issued for this key");
}

/* The signer learns now what whoever verifies would find later. */
static gt_status try_as_a_reader(const gt_task *task, gt_str text, const char *path)
{
    GT_AUTO(gt_chain) chain = {0};
    const gt_status parsed = gt_chain_parse(task, text, &chain);
    if (parsed != GT_OK) {
        gt_error_locate(task->error, path, 0);
        return parsed;
    }
    gt_error fault;
    gt_task trial = *task;
    trial.error = &fault;
    if (gt_chain_verify(&trial, &chain, NULL) == GT_ERR_UNTRUSTED)
        gt_warn(task, "CHAIN_NOT_VALID", path, 0, "strict verification will fail: %s",
                fault.message);
    return GT_OK;
}

static gt_status attach_chain(const gt_task *task, gt_identity *identity, const char *path)
{
    GT_AUTO(gt_chain) chain = {0};
    GT_TRY(gt_chain_load(task, path, &chain));
    const size_t offered = chain.count;
    GT_TRY(put_own_certificate_first(task, identity, path, &chain));
    if (chain.count < offered)
        gt_warn(task, "CHAIN_UNRELATED", path, 0,
                "left out %zu of %zu certificates: they are not part of the key's chain",
                offered - chain.count, offered);
    identity->subject = gt_certificate_subject(task->arena, chain.certificates[0].x509);
    identity->chain = gt_chain_text(task->arena, &chain);
    return try_as_a_reader(task, identity->chain, path);
}

static const char *real_path_of(const gt_task *task, const char *path)
{
    return path ? gt_real_path(task, path) : NULL;
}

static gt_status load_key(const gt_task *task, const gt_identity_options *options,
                          gt_identity *identity)
{
    if (!options->key_path == !options->command)
        return gt_fail(task->error, GT_ERR_USAGE,
                       options->command ? "give --key or --sign-with, not both"
                                        : "signing needs a key");
    if (options->key_path) {
        if (options->public_key_path)
            return gt_fail(task->error, GT_ERR_USAGE, "--pubkey goes with --sign-with");
        GT_TRY(gt_private_key_load(task, options, &identity->private_key));
        return derive_public_key(task, identity);
    }
    const char *path = options->public_key_path ? options->public_key_path : options->chain_path;
    if (!path)
        return gt_fail(task->error, GT_ERR_USAGE,
                       "--sign-with needs --pubkey or --cert, to check what the command gives");
    GT_TRY(gt_public_key_load(task, path, &identity->public_key));
    identity->command = gt_arena_text(task->arena, options->command);
    identity->public_key_path = gt_real_path(task, path);
    identity->fingerprint = gt_key_fingerprint(task->arena, &identity->public_key);
    return gt_arena_check(task->arena, task->error);
}

static gt_status load(const gt_task *task, const gt_identity_options *options,
                      gt_identity *identity)
{
    GT_TRY(load_key(task, options, identity));
    identity->secret_paths[0] = real_path_of(task, options->key_path);
    identity->secret_paths[1] = real_path_of(task, options->passphrase_path);
    identity->chain_path = real_path_of(task, options->chain_path);
    identity->has_given_chain = options->chain_path != NULL;
    if (options->chain_path)
        return attach_chain(task, identity, options->chain_path);
    /* Not the dev name: the key is a lasting one, and upstream's strict policy refuses that name.
     */
    return self_sign(task, identity, gt_format(task->arena, "key-%.16s", identity->fingerprint));
}

gt_status gt_identity_load(const gt_identity_options *options, gt_identity **identity,
                           gt_error *error)
{
    *identity = NULL;
    gt_identity_options settings;
    GT_TRY(GT_OPTIONS_READ(&settings, options, error));
    GT_OWNED(gt_identity) made = NULL;
    GT_TRY(new_identity(&made, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, settings.context, made->arena, error));
    GT_TRY(gt_task_end(&task, load(&task, &settings, made)));
    *identity = GT_STEAL(made);
    return GT_OK;
}

gt_status gt_identity_new_dev(gt_identity **identity, gt_error *error)
{
    *identity = NULL;
    GT_OWNED(gt_identity) made = NULL;
    GT_TRY(new_identity(&made, error));
    gt_task task;
    GT_TRY(gt_task_begin(&task, NULL, made->arena, error));
    GT_TRY(gt_private_key_random(&made->private_key, error));
    GT_TRY(derive_public_key(&task, made));
    GT_TRY(gt_task_end(&task, self_sign(&task, made, "greentic-dev-local")));
    *identity = GT_STEAL(made);
    return GT_OK;
}

void gt_identity_free(gt_identity *identity)
{
    if (!identity)
        return;
    gt_private_key_release(&identity->private_key);
    gt_arena_free(identity->arena);
}

const char *gt_identity_subject(const gt_identity *identity)
{
    return identity->subject;
}

const char *gt_identity_fingerprint(const gt_identity *identity)
{
    return identity->fingerprint;
}

gt_status gt_identity_check_output(const gt_task *task, const gt_identity *identity,
                                   const char *path)
{
    if (!identity)
        return GT_OK;
    const struct {
        const char *path, *role;
    } files[] = {{identity->secret_paths[0], "signing key"},
                 {identity->secret_paths[1], "key's passphrase"},
                 {identity->chain_path, "key's certificate"},
                 {identity->public_key_path, "public key"}};
    for (size_t i = 0; i < GT_COUNT(files); i++)
        if (gt_is_same_place(task, path, files[i].path))
            return gt_fail_at(task->error, GT_ERR_USAGE, path, 0,
                              "the output would overwrite the %s", files[i].role);
    return GT_OK;
}
