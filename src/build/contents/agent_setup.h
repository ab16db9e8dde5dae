/* The questions that whoever installs a pack with agents must answer. */
#ifndef GT_BUILD_CONTENTS_AGENT_SETUP_H
#define GT_BUILD_CONTENTS_AGENT_SETUP_H

#include "value/value.h"

/* Returns a map from each secret's key to its question, in the order of asking. `tool_secrets` maps
 * an extension's id to the list of its secrets. */
const gt_value *gt_agent_questions(gt_arena *arena, const gt_value *agents,
                                   const gt_value *tool_secrets);

#endif
