/* Checks what a pack-v1 manifest declares: its secrets, its configurators and its mode. */
#include "check/rules/rule.h"

static const gt_rule unscoped_secret = {GT_CODE_SECRETS_INVALID, GT_RULE_FAILS,
                                        "give it a scope with an env and a tenant"};
static const gt_rule unknown_configurator = {"PACK_COMPONENT_CONFIG_FLOW_MISSING", GT_RULE_FAILS,
                                             "add that flow, or remove the configurator"};
static const gt_rule source_in_production = {"PACK_SOURCE_IN_PROD", GT_RULE_FAILS,
                                             "keep it out of the pack, or build with --dev"};

static void check_secrets(const gt_subject *subject)
{
    GT_EACH_ITEM (secret, subject->manifest->secrets) {
        const gt_value *scope = gt_get(secret, "scope");
        if (gt_is_blank(gt_get_text(scope, "env")) || gt_is_blank(gt_get_text(scope, "tenant")))
            gt_rule_report(subject, &unscoped_secret, (gt_spot){subject->document},
                           "the secret \"%s\" has %s", gt_get_text(secret, "key"),
                           gt_value_is_none(scope) ? "no scope" : "a blank scope");
    }
}

static void check_configurators(const gt_checker *checker, const gt_component *component)
{
    GT_EACH_MEMBER (configurator, gt_get(component->record, "configurators")) {
        const char *flow = gt_value_text(configurator->value);
        if (flow && !gt_get(checker->flows, flow))
            gt_rule_report(checker->subject, &unknown_configurator,
                           (gt_spot){checker->subject->document, 0,
                                     gt_checker_nearest(checker, checker->flows, flow)},
                           "the %s configurator of \"%s\" is \"%s\", but the pack has no such flow",
                           configurator->key.data, component->id, flow);
    }
}

static bool is_source_file(const char *name)
{
    static const char *const documents[] = {"pack.yaml", "pack.manifest.json",
                                            "secret-requirements.json", "secrets_requirements.json",
                                            NULL};
    return gt_text_in(name, documents) || gt_ends_with(name, ".ygtc") ||
           (gt_starts_with(name, "flows/") && gt_ends_with(name, ".json")) ||
           (gt_starts_with(name, "components/") && gt_ends_with(name, ".manifest.json"));
}

static void check_production(const gt_subject *subject)
{
    const gt_value *mode = gt_get(subject->manifest->extensions, GT_MODE_EXTENSION);
    if (!gt_text_is(gt_get_text(gt_get(mode, "inline"), "mode"), "prod"))
        return;
    for (size_t i = 0; i < subject->entries.count; i++) {
        const char *name = subject->entries.at(subject->entries.owner, i);
        if (is_source_file(name))
            gt_rule_report(subject, &source_in_production,
                           (gt_spot){subject->folder ? subject->folder : name},
                           "\"%s\" is a source file, in a pack for production", name);
    }
}

gt_status gt_check_declarations(const gt_checker *checker)
{
    const gt_subject *subject = checker->subject;
    if (subject->manifest->shape != GT_MANIFEST_PACK_V1)
        return GT_OK;
    check_secrets(subject);
    for (size_t i = 0; i < subject->manifest->component_count && !subject->flows_unknown; i++)
        check_configurators(checker, subject->manifest->components[i]);
    if (!subject->building)
        check_production(subject);
    return GT_OK;
}
