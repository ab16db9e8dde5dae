/* The content of a policy file: named signers, what is revoked, and who must sign what. */
#ifndef GT_TRUST_RULES_H
#define GT_TRUST_RULES_H

#include "crypto/keys/anchors.h"
#include "crypto/keys/key.h"
#include "trust/evidence.h"
#include "trust/selector.h"
#include "value/value.h"

/* A party is what the file calls a signer: a person or a team, with any number of keys. */
typedef struct gt_party {
    const char *name;
    gt_keyring keys;
    gt_anchors anchors;
    const char *subject; /* optional: what a certificate under `anchors` must be for */
} gt_party;

typedef struct gt_trust_rule {
    size_t number; /* counted from 1 */
    gt_evidence_kind kind;
    const char *pattern;
    const char *versions; /* optional */
    const gt_party **parties;
    size_t party_count; /* 0 if no signature is needed */
    size_t threshold;
    const gt_value *record; /* as the file has it */
} gt_trust_rule;

/* Declare it `GT_AUTO(gt_rules) rules = {0};`, after the arena that it is loaded into. */
typedef struct gt_rules {
    const char *path; /* NULL if there is no policy file */
    gt_hash sha256;
    gt_party *parties;
    size_t party_count;
    gt_keyring revoked_keys;
    gt_selector *revoked_packs;
    size_t revoked_pack_count;
    gt_trust_rule *items;
    size_t count;
} gt_rules;

/* Reads the bytes of the policy file `path`, and every key, root and list that it names. */
gt_status gt_rules_parse(const gt_task *task, gt_str bytes, const char *path, gt_rules *rules);
void gt_rules_release(gt_rules *rules);

#endif
