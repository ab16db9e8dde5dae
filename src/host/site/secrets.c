/* A pack's secret comes from the operator, or else from the bundle, or else is generated. */
#include "host/site/secrets.h"

#include "crypto/base64.h"
#include "crypto/secret.h"
#include "host/ledger.h"
#include "host/site/roles.h"
#include "runtime/pack_list.h"
#include "runtime/services/services.h"

enum {
    DEFAULT_LENGTH = 43, /* These characters hold 256 bits. */
    LONGEST_GENERATED = 1024
};

/* Holds the parts of "TENANT/PACK/NAME". A part that is left out is NULL, and so is a "*". */
typedef struct address {
    const char *tenant, *pack, *name;
} address;

static address parse_address(gt_arena *arena, gt_str text)
{
    const char *parts[2] = {0};
    gt_str part;
    for (size_t i = 0; i < GT_COUNT(parts) && gt_str_contains(text, "/"); i++)
        if (gt_str_split(&text, '/', &part) && !gt_str_is(part, "*"))
            parts[i] = gt_arena_str(arena, part);
    return (address){parts[0], parts[1], gt_secret_name(arena, text)};
}

static bool is_named(const gt_site_pack *pack, const char *name)
{
    return gt_text_is(pack->manifest->id, name) || gt_text_is(pack->hosted->origin->name, name);
}

static bool declares(const gt_scope *scope, const gt_site_pack *pack, const char *name)
{
    return gt_get(pack->setup->declared, name) ||
           (pack == scope->web_chat && gt_text_is(name, GT_WEB_CHAT_KEY));
}

static bool is_within(const gt_scope *scope, const address *to)
{
    return !to->tenant || gt_text_is(to->tenant, scope->tenant);
}

/* Looks in every scope that the address covers. Otherwise a scope that lacks the declaring pack
 * would give that pack's secret to all its other packs. */
static bool has_owner(const gt_site *site, const address *to)
{
    for (const gt_scope *scope = site->scopes; scope < site->scopes + site->count; scope++)
        for (size_t i = 0; is_within(scope, to) && i < scope->pack_count; i++)
            if (declares(scope, &scope->packs[i], to->name))
                return true;
    return false;
}

static bool is_for(const gt_scope *scope, const gt_site_pack *pack, const address *to)
{
    if (!is_within(scope, to))
        return false;
    if (to->pack)
        return is_named(pack, to->pack);
    return declares(scope, pack, to->name) || !has_owner(scope->site, to);
}

/* The address that says more wins, and a tenant says more than a pack. */
static void add_given(gt_arena *arena, const gt_scope *scope, const gt_site_pack *pack,
                      gt_value *secrets)
{
    for (int rank = 0; rank < 4; rank++) {
        GT_OWNED(gt_arena) scratch = gt_arena_new();
        GT_EACH_MEMBER (given, scope->base->options.secrets) {
            const address to = parse_address(scratch, given->key);
            if (2 * !!to.tenant + !!to.pack == rank && is_for(scope, pack, &to))
                gt_put(secrets, to.name, given->value);
        }
        if (gt_arena_check(scratch, NULL) != GT_OK)
            gt_arena_mark_failed(arena);
    }
}

static gt_status make_random(const gt_task *task, const gt_value *wish, gt_str *text)
{
    uint64_t length;
    if (!gt_value_uint(gt_get(wish, "length"), &length) || !length)
        length = DEFAULT_LENGTH;
    length = GT_MIN(length, (uint64_t)LONGEST_GENERATED);
    gt_str bytes;
    GT_TRY(gt_random_bytes(task, length, &bytes));
    const char *encoding = gt_get_text(wish, "encoding");
    if (gt_text_is(encoding, "hex")) {
        char *hex = gt_arena_bytes(task->arena, 2 * length);
        *text = gt_str_of(hex ? gt_hex_encode(bytes.data, length, hex) : NULL);
    } else {
        *text = gt_base64_encode(task->arena, bytes, GT_BASE64_URL);
        if (!gt_text_is(encoding, "base64url"))
            text->size = GT_MIN(text->size, length); /* The length counts characters. */
    }
    return gt_arena_check(task->arena, task->error);
}

/* If two hosts start at once, the first to write wins, and both read its value. */
static gt_status keep_generated(const gt_task *task, gt_storage *storage, const char *key,
                                const gt_value *wish, gt_str *value)
{
    for (;;) {
        gt_stored stored;
        GT_TRY(gt_storage_read(task, storage, key, &stored));
        *value = stored.bytes;
        if (value->data)
            return GT_OK;
        GT_TRY(make_random(task, wish, value));
        const gt_change change = {GT_CHANGE_SET, key, *value, .is_conditional = true};
        const gt_status status = gt_storage_commit(task, storage, &change, 1);
        if (status != GT_ERR_EXISTS)
            return status;
    }
}

static gt_status generate(const gt_task *task, const gt_scope *scope, const gt_site_pack *pack,
                          const char *name, const gt_value *wish, gt_value *secrets)
{
    if (!gt_get(secrets, name)) {
        const char *key =
            GT_STORAGE_KEY(task->arena, "secret:", scope->tenant, pack->manifest->id, name);
        gt_str value;
        GT_TRY(gt_arena_check(task->arena, task->error));
        GT_TRY(keep_generated(task, scope->base->storage, key, wish, &value));
        gt_put(secrets, name, gt_new_bytes(task->arena, value.data, value.size));
    }
    GT_EACH_ITEM (alias, gt_get(wish, "aliases")) {
        const char *other = gt_secret_name(task->arena, gt_value_str(alias));
        if (*other && !gt_get(secrets, other))
            gt_put(secrets, other, gt_get(secrets, name));
    }
    return GT_OK;
}

static gt_status gather(const gt_task *task, const gt_scope *scope, gt_site_pack *pack)
{
    gt_value *secrets = gt_value_clone(task->arena, pack->setup->stored);
    pack->secrets = secrets;
    add_given(task->arena, scope, pack, secrets);
    GT_EACH_MEMBER (wish, pack->setup->generated)
        GT_TRY(generate(task, scope, pack, wish->key.data, wish->value, secrets));
    if (pack == scope->web_chat)
        GT_TRY(generate(task, scope, pack, GT_WEB_CHAT_KEY, NULL, secrets));
    GT_EACH_MEMBER (secret, pack->setup->declared)
        if (gt_value_is_true(secret->value) && !gt_get_str(secrets, secret->key))
            gt_warn(task, "SECRET_MISSING", pack->hosted->path, 0,
                    "the required secret \"%s\" was not given for %s", secret->key.data,
                    scope->hosting->view->who);
    return GT_OK;
}

gt_status gt_scope_grant_secrets(const gt_task *task, gt_scope *scope)
{
    gt_value *secrets = gt_new_map(task->arena), *settings = gt_new_map(task->arena);
    for (gt_site_pack *pack = scope->packs; pack < scope->packs + scope->pack_count; pack++) {
        GT_TRY(gather(task, scope, pack));
        gt_put(secrets, pack->manifest->id, pack->secrets);
        gt_put(settings, pack->manifest->id, pack->setup->settings);
    }
    scope->tenancy = (gt_tenancy){.size = sizeof(gt_tenancy),
                                  .tenant = scope->tenant,
                                  .team = scope->hosting->team,
                                  .pack_secrets = secrets,
                                  .allowed_hosts = scope->base->options.allowed_hosts,
                                  .pack_settings = settings};
    return gt_grant_choose(task, &scope->runtime->services.grant, &scope->tenancy, &scope->grant);
}

static bool has_pack(const gt_site *site, const char *name)
{
    for (const gt_scope *scope = site->scopes; scope < site->scopes + site->count; scope++)
        for (size_t i = 0; i < scope->pack_count; i++)
            if (is_named(&scope->packs[i], name))
                return true;
    return false;
}

gt_status gt_site_check_secrets(const gt_task *task, const gt_site *site,
                                const gt_start_options *options)
{
    GT_EACH_MEMBER (given, options->secrets) {
        const address to = parse_address(task->arena, given->key);
        const bool lacks_tenant = to.tenant && !gt_site_find(site, to.tenant, NULL);
        if (lacks_tenant || (to.pack && !has_pack(site, to.pack)))
            return gt_hint(gt_fail(task->error, GT_ERR_USAGE,
                                   "the secret \"%s\" is for the %s \"%s\", which the bundle lacks",
                                   given->key.data, lacks_tenant ? "tenant" : "pack",
                                   lacks_tenant ? to.tenant : to.pack),
                           task->error, "write NAME, TENANT/NAME or TENANT/PACK/NAME");
    }
    return GT_OK;
}
