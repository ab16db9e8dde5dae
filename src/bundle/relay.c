/* The callbacks of a relay. */
#include "bundle/relay.h"

static void diagnose(void *user, const gt_diagnostic *diagnostic)
{
    const gt_relay *relay = user;
    if (relay->muted && gt_text_in(diagnostic->code, relay->muted))
        return;
    gt_diagnostic placed = *diagnostic;
    placed.file = placed.file ? placed.file : relay->file;
    if (relay->warnings && placed.severity == GT_SEVERITY_WARNING)
        gt_push_text(relay->warnings, diagnostic->file
                                          ? gt_format(relay->warnings->as.group.arena, "%s: %s",
                                                      placed.file, placed.message)
                                          : placed.message);
    gt_context_diagnose(&relay->caller, &placed);
}

gt_context gt_relay_context(gt_relay *relay)
{
    return gt_context_intercept(&relay->caller, diagnose);
}
