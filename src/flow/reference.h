/* What a node's component id names: a builtin, or a component and perhaps its operation. */
#ifndef GT_FLOW_REFERENCE_H
#define GT_FLOW_REFERENCE_H

#include "base/str.h"
#include "flow/builtins.h"

/* The id of a node whose component is named elsewhere: in a sidecar, or in its input. */
#define GT_COMPONENT_EXEC "component.exec"

typedef struct gt_reference {
    gt_str component;      /* part of the text that was split */
    const char *operation; /* the rest of it; NULL if all of it names the component */
} gt_reference;

typedef bool (*gt_component_test)(const void *user, gt_str id);

/* Finds the component in "component.operation". Both halves may hold dots, so this tries the whole
 * text, then what precedes its last dot, then earlier dots. If `is_component` knows none of them,
 * returns false and splits at the last dot. */
bool gt_reference_split(const char *text, gt_component_test is_component, const void *user,
                        gt_reference *reference);

#endif
