/* The steps of `add-extension`, which the wizard takes too. */
#ifndef GT_SOURCE_EDIT_EXTENSION_H
#define GT_SOURCE_EDIT_EXTENSION_H

#include <gtpack/add_extension.h>

#include "draft/draft.h"
#include "source/source.h"

#define GT_CAPABILITIES_KEY "greentic.ext.capabilities.v1"
#define GT_DEPLOYER_KEY "greentic.deployer.v1"

/* payloads.c checks the fields that <gtpack/add_extension.h> lists, and lays them out as they are
 * stored. */

/* Makes an item of `providers`. It looks in the source's schemas/ for the provider's schema. */
gt_status gt_make_provider(const gt_folder *folder, const gt_value *fields,
                           const gt_value **provider);
/* Makes an item of `offers`. */
gt_status gt_make_offer(const gt_task *task, const gt_value *fields, const gt_value **offer);
/* Makes the whole `inline` of the deployer extension. */
gt_status gt_make_deployer(const gt_task *task, const gt_value *fields, const gt_value **deployer);
/* Makes an item of pack.extensions.json. */
gt_status gt_make_dependency(const gt_task *task, const gt_value *fields, const gt_value **item);

/* extension.c puts them into a draft. The source must have been read, and `edited` may be NULL. */

bool gt_source_lists_component(const gt_source *source, const char *id);
gt_status gt_edit_provider(gt_draft *draft, const gt_source *source, const gt_value *fields,
                           gt_added_extension *edited);
/* Without an offer, it only sees to it that the extension is there. */
gt_status gt_edit_offer(gt_draft *draft, const gt_source *source, const gt_value *offer,
                        gt_added_extension *edited);
gt_status gt_edit_deployer(gt_draft *draft, const gt_source *source, const gt_value *deployer,
                           gt_added_extension *edited);
/* Writes `record` to extensions/<type>.json, where other tools look for what was added. */
gt_status gt_edit_record(gt_draft *draft, const char *type, const gt_value *record);
/* Merges a list of checked items into pack.extensions.json. With `sort`, a new id sorts the file.
 */
gt_status gt_edit_dependencies(gt_draft *draft, const gt_value *items, bool sort,
                               gt_added_extension *edited);

#endif
