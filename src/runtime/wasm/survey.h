/* Reads as much of a component's binary form as it takes to append a function to it. */
#ifndef GT_RUNTIME_WASM_SURVEY_H
#define GT_RUNTIME_WASM_SURVEY_H

#include "base/str.h"

/* These numbers are those of the component model's binary format. */
enum {
    GT_SECTION_CORE_MODULE = 1,
    GT_SECTION_CORE_INSTANCE = 2,
    GT_SECTION_COMPONENT = 4,
    GT_SECTION_INSTANCE = 5,
    GT_SECTION_ALIAS = 6,
    GT_SECTION_TYPE = 7,
    GT_SECTION_CANON = 8,
    GT_SECTION_IMPORT = 10,
    GT_SECTION_EXPORT = 11
};

typedef struct gt_survey {
    /* How many the component has of each, which is the index that a new one gets. */
    uint32_t core_modules, core_instances, core_functions, types, functions, components, instances;
    /* The indices of the core function that was asked for, and of what it is lifted with. */
    uint32_t core_function, memory, allocator;
} gt_survey;

/* Looks for the core export `name`, lifted by the outermost component with strings in UTF-8. False
 * if there is none, or if the component has anything that this reader does not know. It reads each
 * byte at most once and allocates nothing. */
bool gt_component_survey(gt_str wasm, const char *name, gt_survey *survey);

#endif
