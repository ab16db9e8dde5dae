/* Declares the steps that lead from pack.extensions.json to what an extension holds. */
#ifndef GT_FETCH_EXT_H
#define GT_FETCH_EXT_H

#include "archive/entry/archive.h"
#include "fetch/store.h"
#include "value/schema/schema.h"

#define GT_EXT_SCHEME "ext://"
#define GT_EXT_LIST_NAME "pack.extensions.json"
#define GT_EXT_LOCK_NAME "pack.extensions.lock.json"

/* ext_list.c reads the extensions that a source declares. */

typedef struct gt_ext_list {
    const char *directory; /* where relative paths start */
    const char *path;
    const char *store_url; /* optional: in place of $GREENTIC_STORE_URL */
    const gt_value *items; /* map from id to {id, role, source}; NULL if there is no file */
    const gt_value *pins;  /* map from id to the lock's item; NULL if there is no lock */
} gt_ext_list;

/* The schema of one item of the list. */
extern const gt_schema gt_schema_of_ext_item;

/* Reads and checks the list at `path`, which must exist, without its lock. */
gt_status gt_ext_list_read(const gt_task *task, const char *directory, const char *path,
                           gt_ext_list *list);
/* Reads and checks the list and the lock in `directory`. Either may be missing. */
gt_status gt_ext_list_load(const gt_task *task, const char *directory, gt_ext_list *list);
/* Returns the kind of source that a `ref` names by its scheme, such as "file" or "store", or NULL
 * if the scheme is unknown. */
const char *gt_ext_source_kind(const char *reference);

/* ext_get.c gets the archives of those extensions. */

typedef struct gt_extension {
    const char *id;
    const char *reference; /* its source's `ref` */
    bool is_local;
    gt_blob file;
    /* These are set for a source in a registry, if the registry gave them. */
    const char *manifest_digest, *media_type;
} gt_extension;

/* Gives the id in "ext://<id>#component". */
gt_status gt_ext_parse(const gt_task *task, const char *reference, const char **id);
/* Gets an item of the list from any kind of source. Its pin, if it has one, is enforced. */
gt_status gt_ext_fetch(const gt_fetcher *fetcher, const gt_ext_list *list, const gt_value *item,
                       gt_extension *extension);
/* Looks up an extension whose content a pack uses, and gets it. */
gt_status gt_ext_get(const gt_fetcher *fetcher, const gt_ext_list *list, const char *id,
                     gt_extension *extension);

/* ext_archive.c reads an archive. The caller releases it, even after a failure. */

/* Takes over `input`. */
gt_status gt_ext_open_input(const gt_task *task, gt_input *input, gt_archive *archive);
/* Errors name the extension's reference instead of its path in the cache. */
gt_status gt_ext_open(const gt_task *task, const gt_extension *extension, gt_archive *archive);
/* Checks the component against its digest. Fills all of `component` but `bytes`. */
gt_status gt_ext_find_component(const gt_task *task, const gt_archive *archive,
                                gt_ext_component *component, const gt_archive_entry **entry);
gt_status gt_ext_describe(const gt_task *task, const gt_archive *archive, const gt_value **value);
/* Checks the extension's component, and gives it a file of its own in the cache. */
gt_status gt_ext_cache_component(const gt_fetcher *fetcher, const gt_extension *extension,
                                 gt_blob *blob);

/* ext_tools.c finds the extensions whose tools agents use. */

typedef struct gt_tool_extension {
    gt_extension extension;
    const gt_value *secrets; /* list of {key, required, description?}, for the tools in use */
} gt_tool_extension;

/* Returns the extension behind an item of an agent's `tools`, or NULL for a tool of another
 * kind. */
const char *gt_tool_extension_id(const gt_value *tool);
/* Gets the agents' extensions side by side, and returns them in bytewise order of their ids. */
gt_status gt_ext_tools(const gt_fetcher *fetcher, const gt_ext_list *list, const gt_value *agents,
                       gt_tool_extension **extensions, size_t *count);

#endif
