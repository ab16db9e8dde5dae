/* Collects targets, so that a decision which they repeat costs one pointer each time. */
#include "bundle/targets.h"

gt_targets gt_targets_begin(gt_arena *arena)
{
    return (gt_targets){arena, gt_new_list(arena), gt_new_map(arena)};
}

static const gt_value *share_decision(const gt_targets *self, const gt_value *record)
{
    const char *reference = gt_get_text(record, "reference");
    const char *decision = gt_get_text(record, "policy");
    gt_value *known = (gt_value *)gt_get(self->decisions, reference);
    const gt_value *shared = gt_get(known, decision);
    if (!shared) {
        shared = gt_value_copy(self->arena, record);
        gt_put(known ? known : gt_put_map(self->decisions, reference), decision, shared);
    }
    return shared;
}

static const gt_value *share_decisions(const gt_targets *self, const gt_value *records)
{
    gt_value *list = gt_new_group(self->arena, GT_LIST, gt_value_count(records));
    GT_EACH_ITEM (record, records)
        gt_push(list, share_decision(self, record));
    return list;
}

void gt_targets_add(gt_targets *targets, const gt_value *target)
{
    gt_value *copy = gt_new_group(targets->arena, GT_MAP, gt_value_count(target));
    GT_EACH_MEMBER (field, target)
        gt_put_str(copy, field->key,
                   gt_str_is(field->key, "app_pack_policies")
                       ? share_decisions(targets, field->value)
                       : gt_value_copy(targets->arena, field->value));
    gt_push(targets->list, copy);
}
