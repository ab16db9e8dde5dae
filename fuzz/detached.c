/* Detached signatures. The seeds sign a file of no bytes. Whatever is accepted can be written and
 * read again, with no signature that it did not have. */
#include "trust/detached.h"

#include "crypto/sha256.h"
#include "support/fuzz.h"

void fuzz_one(const gt_task *task, gt_str input)
{
    gt_hash digest;
    REQUIRE_OK(task, gt_sha256(GT_STR(""), &digest, task->error));
    GT_AUTO(gt_evidence) first = {.sha256 = &digest};
    GT_AUTO(gt_evidence) second = {.sha256 = &digest};
    gt_detached detached = {"a.sig", input};
    if (!fuzz_accepted(task, gt_detached_gather(task, &detached, &first)))
        return;
    gt_value *envelopes = gt_new_list(task->arena);
    REQUIRE_OK(task, gt_envelopes_merge(task, &detached, &digest, &envelopes));
    REQUIRE_OK(task, gt_envelopes_encode(task, envelopes, &detached.text));
    if (fuzz_accepted(task, gt_detached_gather(task, &detached, &second)))
        REQUIRE(second.claims.size > 0 && second.claims.size <= first.claims.size);
}
