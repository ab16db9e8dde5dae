/* Reads a policy file. A slip in it could widen the trust, so whatever is unclear is an error. */
#include "trust/rules.h"

#include "base/text/path.h"
#include "base/text/text.h"
#include "crypto/sha256.h"
#include "value/codec/codec.h"
#include "value/schema/schema.h"

static const gt_schema names = {.kind = GT_SCHEMA_LIST, .item = GT_AS_NONBLANK};
static const gt_schema some_names = {
    .kind = GT_SCHEMA_LIST, .item = GT_AS_NONBLANK, .not_empty = true};

/* clang-format off */
static const gt_schema party_schema = {GT_FIELDS(
    GT_OPTIONAL("keys", &names),
    GT_OPTIONAL("roots", &names),
    GT_OPTIONAL("subject", GT_AS_NONBLANK),
    GT_OPTIONAL("crls", &some_names))};

static const gt_schema rule_schema = {GT_FIELDS(
    GT_OPTIONAL("packs", GT_AS_NONBLANK),
    GT_OPTIONAL("bundles", GT_AS_NONBLANK),
    GT_OPTIONAL("signers", &some_names),
    GT_OPTIONAL("threshold", GT_AS_UINT),
    GT_OPTIONAL("versions", GT_AS_REQUIREMENT),
    GT_OPTIONAL("unsigned", GT_AS_BOOL))};

static const gt_schema policy_schema = {GT_FIELDS(
    GT_REQUIRED("version", GT_AS_UINT),
    GT_FILLED("signers", GT_AS_MAP(&party_schema)),
    GT_FILLED("revoked", GT_AS_RECORD(GT_FILLED("keys", &names), GT_FILLED("packs", &names))),
    GT_REQUIRED("rules", GT_AS_LIST(&rule_schema)))};
/* clang-format on */

typedef struct reading {
    const gt_task *task;
    gt_rules *rules;
    const gt_value *signers; /* the file's map, in the order of `rules->parties` */
} reading;

#define FAIL(self, value, ...)                                                                     \
    gt_fail_at((self)->task->error, GT_ERR_INVALID, (self)->rules->path, gt_value_line(value),     \
               __VA_ARGS__)

/* The schema takes a field without a value for an absent one, which here would drop a demand. */
static gt_status refuse_empty_fields(const reading *self, const gt_value *records)
{
    for (size_t i = 0; i < gt_value_count(records); i++)
        GT_EACH_MEMBER (field, gt_value_at(records, i))
            if (gt_value_is_none(field->value))
                return FAIL(self, field->value, "\"%s\" has no value", field->key.data);
    return GT_OK;
}

static const char *path_of(const reading *self, const gt_value *name)
{
    gt_arena *arena = self->task->arena;
    return gt_path_join(arena, gt_path_parent(arena, self->rules->path),
                        gt_path_with_slashes(arena, gt_value_text(name)));
}

/* A file that cannot be used makes the policy invalid, at the line that names it. */
static gt_status blame(const reading *self, const gt_value *name, gt_status status)
{
    gt_error *error = self->task->error;
    if (status == GT_OK || status == GT_ERR_MEMORY || status == GT_ERR_CANCELLED)
        return status;
    if (error) {
        gt_error_prefix(error, "%s", path_of(self, name));
        error->file[0] = '\0';
        error->line = 0;
    }
    gt_error_locate(error, self->rules->path, gt_value_line(name));
    return status == GT_ERR_IO ? status : gt_error_rekind(error, GT_ERR_INVALID);
}

static gt_status read_keys(const reading *self, const gt_value *files, gt_keyring *keys)
{
    GT_EACH_ITEM (name, files)
        GT_TRY(blame(self, name, gt_keyring_add(self->task, path_of(self, name), keys)));
    return GT_OK;
}

static gt_status read_anchors(const reading *self, const gt_value *record, gt_anchors *anchors)
{
    GT_EACH_ITEM (name, gt_get(record, "roots"))
        GT_TRY(blame(self, name, gt_anchors_add_roots(self->task, path_of(self, name), anchors)));
    GT_EACH_ITEM (name, gt_get(record, "crls"))
        GT_TRY(blame(self, name, gt_anchors_add_lists(self->task, path_of(self, name), anchors)));

    /* A chain need not show its root, so the judge might never see this key. */
    const gt_certificate *roots = GT_BUFFER_ITEMS(&anchors->roots, gt_certificate);
    for (size_t i = 0; i < GT_BUFFER_COUNT(&anchors->roots, gt_certificate); i++)
        if (gt_keyring_has(&self->rules->revoked_keys, roots[i].part.key))
            return FAIL(self, gt_get(record, "roots"), "the root %s has a key that is revoked",
                        gt_certificate_subject(self->task->arena, roots[i].x509));
    return GT_OK;
}

static gt_status read_party(const reading *self, const gt_member *entry, gt_party *party)
{
    const gt_value *record = entry->value, *keys = gt_get(record, "keys");
    const bool has_roots = gt_value_count(gt_get(record, "roots")) > 0;
    party->name = entry->key.data;
    party->subject = gt_get_text(record, "subject");
    if (!has_roots && gt_value_count(keys) == 0)
        return FAIL(self, record, "the signer \"%s\" needs \"keys\" or \"roots\"", party->name);
    if (!has_roots && (party->subject || gt_get(record, "crls")))
        return FAIL(self, record, "the signer \"%s\" has \"%s\", which needs \"roots\"",
                    party->name, party->subject ? "subject" : "crls");
    GT_TRY(read_keys(self, keys, &party->keys));
    return read_anchors(self, record, &party->anchors);
}

static gt_status read_revoked(const reading *self, const gt_value *record)
{
    gt_rules *rules = self->rules;
    GT_EACH_ITEM (item, gt_get(record, "packs")) {
        const char *text = gt_value_text(item);
        gt_selector *packs = &rules->revoked_packs[rules->revoked_pack_count++];
        if (!gt_selector_parse(self->task->arena, text, packs) || strpbrk(packs->pattern, " :<=>"))
            return FAIL(self, item, "expected ID or ID@VERSION, but found \"%s\"", text);
    }
    return read_keys(self, gt_get(record, "keys"), &rules->revoked_keys);
}

static gt_status read_rule_parties(const reading *self, const gt_value *signers,
                                   gt_trust_rule *rule)
{
    gt_arena *arena = self->task->arena;
    gt_value *seen = gt_new_map(arena);
    rule->parties = GT_NEW_ARRAY(arena, const gt_party *, gt_value_count(signers));
    GT_TRY(gt_arena_check(arena, self->task->error));
    GT_EACH_ITEM (item, signers) {
        const char *name = gt_value_text(item);
        const size_t position = gt_map_position(self->signers, gt_str_of(name));
        if (position == SIZE_MAX)
            return gt_suggest(FAIL(self, item, "there is no signer \"%s\"", name),
                              self->task->error, gt_nearest_key(self->signers, name));
        if (!gt_put_str(seen, gt_str_of(name), item))
            return FAIL(self, item, "the rule names the signer \"%s\" twice", name);
        rule->parties[rule->party_count++] = &self->rules->parties[position];
    }
    return GT_OK;
}

static gt_status read_rule(const reading *self, const gt_value *record, gt_trust_rule *rule)
{
    const char *packs = gt_get_text(record, "packs"), *bundles = gt_get_text(record, "bundles");
    const gt_value *signers = gt_get(record, "signers"), *given = gt_get(record, "threshold");
    rule->kind = packs ? GT_EVIDENCE_PACK : GT_EVIDENCE_BUNDLE;
    rule->pattern = packs ? packs : bundles;
    rule->versions = gt_get_text(record, "versions");
    rule->record = record;
    if (!packs == !bundles)
        return FAIL(self, record, "a rule needs either \"packs\" or \"bundles\"");
    if (!signers != gt_value_is_true(gt_get(record, "unsigned")))
        return FAIL(self, record, "a rule needs either \"signers\" or \"unsigned: true\"");
    if (bundles && rule->versions)
        return FAIL(self, record, "a bundle has no version, so its rule cannot have \"versions\"");
    /* A rule that never matched would hand its packs to a later and laxer one. */
    if (strpbrk(rule->pattern + 1, "@,") ||
        gt_str_trim(gt_str_of(rule->pattern)).size != strlen(rule->pattern))
        return gt_hint(FAIL(self, record, "\"%s\" is not one pattern of ids", rule->pattern),
                       self->task->error, "give each pattern a rule, and versions in \"versions\"");
    GT_TRY(read_rule_parties(self, signers, rule));

    uint64_t threshold = signers != NULL;
    if (gt_value_uint(given, &threshold) && (threshold == 0 || threshold > rule->party_count))
        return FAIL(self, given,
                    "the threshold must be from 1 to the number of signers, which is %zu",
                    rule->party_count);
    rule->threshold = (size_t)threshold;
    return GT_OK;
}

static gt_status read_document(const reading *self, gt_str bytes, const gt_value **document)
{
    const gt_task *task = self->task;
    const char *path = self->rules->path;
    gt_str text;
    const gt_value *typed;
    GT_TRY(gt_text_decode(task, bytes, path, &text));
    GT_TRY(gt_yaml_parse(task, text, path, &typed));
    if (gt_value_is_none(typed))
        return gt_hint(FAIL(self, NULL, "the policy is empty"), task->error,
                       "it needs \"version: 1\" and \"rules\"");
    uint64_t version = 1;
    if (gt_value_uint(gt_get(typed, "version"), &version) && version != 1)
        return FAIL(self, gt_get(typed, "version"), "only version 1 of the policy is known");
    GT_TRY(gt_schema_check(task, &policy_schema, typed,
                           &(gt_schema_options){path, .unknown = GT_UNKNOWN_REFUSE}, document));
    GT_TRY(refuse_empty_fields(self, gt_get(typed, "signers")));
    return refuse_empty_fields(self, gt_get(typed, "rules"));
}

gt_status gt_rules_parse(const gt_task *task, gt_str bytes, const char *path, gt_rules *rules)
{
    gt_arena *arena = task->arena;
    reading self = {task, rules};
    const gt_value *document = NULL;
    rules->path = gt_arena_text(arena, path);
    GT_TRY(gt_sha256(bytes, &rules->sha256, task->error));
    GT_TRY(read_document(&self, bytes, &document));

    const gt_value *revoked = gt_get(document, "revoked"), *items = gt_get(document, "rules");
    self.signers = gt_get(document, "signers");
    rules->parties = GT_NEW_ARRAY(arena, gt_party, gt_value_count(self.signers));
    rules->revoked_packs =
        GT_NEW_ARRAY(arena, gt_selector, gt_value_count(gt_get(revoked, "packs")));
    rules->items = GT_NEW_ARRAY(arena, gt_trust_rule, gt_value_count(items));
    GT_TRY(gt_arena_check(arena, task->error));
    GT_TRY(read_revoked(&self, revoked));
    GT_EACH_MEMBER (entry, self.signers)
        GT_TRY(read_party(&self, entry, &rules->parties[rules->party_count++]));
    GT_EACH_ITEM (record, items) {
        gt_trust_rule *rule = &rules->items[rules->count++];
        rule->number = rules->count;
        GT_TRY(read_rule(&self, record, rule));
    }
    return gt_arena_check(arena, task->error);
}

void gt_rules_release(gt_rules *rules)
{
    for (size_t i = 0; i < rules->party_count; i++) {
        gt_keyring_release(&rules->parties[i].keys);
        gt_anchors_release(&rules->parties[i].anchors);
    }
    gt_keyring_release(&rules->revoked_keys);
}
