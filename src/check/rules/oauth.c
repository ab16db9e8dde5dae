/* A flow that uses the platform's OAuth services needs a dependency that requires them. */
#include "check/rules/rule.h"

#define FIX "add it to the required_capabilities of a dependency"

static const struct service {
    gt_rule rule;
    const char *capability;
    const char *signs[2];
} services[] = {
    {{"PACK_OAUTH_CARD_CAPABILITY_REQUIRED", GT_RULE_FAILS, FIX},
     "greentic.cap.oauth.card.v1",
     {"oauth.card."}},
    {{"PACK_OAUTH_BROKER_CAPABILITY_REQUIRED", GT_RULE_FAILS, FIX},
     "greentic.cap.oauth.broker.v1",
     {"oauth.get_access_token"}},
    {{"PACK_OAUTH_TOKEN_VALIDATION_CAPABILITY_REQUIRED", GT_RULE_FAILS, FIX},
     "greentic.cap.oauth.token_validation.v1",
     {"oauth.validate", "token_validation"}},
};

static bool mentions(const gt_value *value, const char *sign)
{
    if (gt_value_type(value) == GT_TEXT)
        return strstr(gt_value_text(value), sign);
    for (size_t i = 0; i < gt_value_count(value); i++) {
        const char *key = gt_value_key(value, i);
        if ((key && strstr(key, sign)) || mentions(gt_value_at(value, i), sign))
            return true;
    }
    return false;
}

static const char *sign_in(const gt_node *node, const struct service *service)
{
    for (size_t i = 0; i < GT_COUNT(service->signs) && service->signs[i]; i++)
        if (mentions(node->call.document, service->signs[i]) ||
            mentions(node->input, service->signs[i]))
            return service->signs[i];
    return NULL;
}

/* One finding is enough, since one fix serves every node. */
static void check_service(const gt_subject *subject, const struct service *service)
{
    GT_EACH_ITEM (dependency, subject->manifest->dependencies)
        if (gt_list_has_text(gt_get(dependency, "required_capabilities"), service->capability))
            return;
    for (size_t i = 0; i < subject->flow_count; i++) {
        const gt_checked_flow *flow = &subject->flows[i];
        GT_EACH_NODE (node, &flow->graph) {
            const char *sign = sign_in(node, service);
            if (!sign)
                continue;
            gt_rule_report(subject, &service->rule, gt_spot_in_flow(subject, flow, node, NULL),
                           "the node \"%s\" mentions \"%s\", but no dependency requires %s",
                           node->name, sign, service->capability);
            return;
        }
    }
}

gt_status gt_check_oauth(const gt_checker *checker)
{
    const gt_manifest *manifest = checker->subject->manifest;
    /* In the other shapes a dependency cannot require a capability. */
    if (manifest->shape != GT_MANIFEST_PACK_V1 || !manifest->dependencies)
        return GT_OK;
    for (size_t i = 0; i < GT_COUNT(services); i++)
        check_service(checker->subject, &services[i]);
    return GT_OK;
}
