/* The parts of loading: making a gt_loaded_pack, and the steps that fill it in. */
#ifndef GT_RUNTIME_LOADER_H
#define GT_RUNTIME_LOADER_H

#include "runtime/pack_list.h"

/* Takes ownership of `pack`, even on failure. Its components are named, but not yet compiled. */
gt_status gt_loaded_pack_of(gt_pack *pack, gt_loaded_pack **loaded, gt_error *error);
/* Makes a pack whose only component is a loose .wasm file. */
gt_status gt_loaded_pack_of_wasm(const char *path, gt_loaded_pack **loaded, gt_error *error);

/* The components of all packs, arriving or registered. They are listed once for a whole load, when
 * a flow first calls outside its own pack. Starts as {runtime, arriving}. */
typedef struct gt_neighbours {
    gt_runtime *runtime;
    const gt_pack_list *arriving;
    gt_pack_list registered; /* The owner must release it. */
    gt_index component_ids;
} gt_neighbours;

/* Decodes the pack's flows, and warns of each call that neither it nor a neighbour can serve. */
gt_status gt_load_flows(const gt_task *task, gt_loaded_pack *pack, gt_neighbours *neighbours);

/* Checks the components' digests and compiles them as the options say. `cache` may be NULL. */
gt_status gt_load_components(const gt_task *task, gt_runtime *runtime, const char *cache,
                             const gt_load_options *options, gt_loaded_pack *pack);

/* Sets the folder that the pack's components read as /assets. `cache` may be NULL. */
gt_status gt_load_assets(const gt_task *task, const gt_services *services, const char *cache,
                         gt_loaded_pack *pack);

#endif
