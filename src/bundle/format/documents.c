/* The schemas of the manifest and the lock. */
#include "bundle/format/documents.h"

#define TEXT(name) GT_REQUIRED(name, GT_AS_TEXT)

/* clang-format off */
const gt_schema gt_schema_of_bundle_target = {GT_FIELDS(
    TEXT("path"),
    TEXT("tenant"),
    GT_OPTIONAL("team", GT_AS_TEXT),
    TEXT("default_policy"),
    TEXT("tenant_gmap"),
    GT_OPTIONAL("team_gmap", GT_AS_TEXT),
    GT_FILLED("app_pack_policies", GT_AS_LIST(GT_AS_RECORD(TEXT("reference"), TEXT("policy")))))};

const gt_schema gt_schema_of_bundle_manifest = {GT_FIELDS(
    TEXT("format_version"),
    TEXT("bundle_id"),
    TEXT("bundle_name"),
    TEXT("requested_mode"),
    TEXT("locale"),
    TEXT("artifact_extension"),
    GT_FILLED("generated_resolved_files", GT_AS_TEXTS),
    GT_FILLED("generated_setup_files", GT_AS_TEXTS),
    GT_FILLED("app_packs", GT_AS_TEXTS),
    GT_FILLED("extension_providers", GT_AS_TEXTS),
    GT_FILLED("catalogs", GT_AS_TEXTS),
    GT_FILLED("hooks", GT_AS_TEXTS),
    GT_FILLED("subscriptions", GT_AS_TEXTS),
    GT_FILLED("capabilities", GT_AS_TEXTS),
    GT_FILLED("resolved_targets", GT_AS_LIST(&gt_schema_of_bundle_target)))};

static const gt_schema catalog = {GT_FIELDS(
    TEXT("requested_ref"),
    TEXT("resolved_ref"),
    TEXT("digest"),
    TEXT("source"),
    GT_REQUIRED("item_count", GT_AS_UINT),
    GT_REQUIRED("item_ids", GT_AS_TEXTS),
    GT_OPTIONAL("cache_path", GT_AS_TEXT))};

static const gt_schema dependency = {GT_FIELDS(
    TEXT("reference"),
    GT_OPTIONAL("digest", GT_AS_TEXT))};

const gt_schema gt_schema_of_bundle_lock = {GT_FIELDS(
    GT_REQUIRED("schema_version", GT_AS(.kind = GT_SCHEMA_UINT, .maximum = UINT32_MAX)),
    TEXT("bundle_id"),
    GT_OPTIONAL("env_id", GT_AS_TEXT),
    TEXT("requested_mode"),
    TEXT("execution"),
    TEXT("cache_policy"),
    TEXT("tool_version"),
    TEXT("build_format_version"),
    TEXT("workspace_root"),
    TEXT("lock_file"),
    GT_REQUIRED("catalogs", GT_AS_LIST(&catalog)),
    GT_REQUIRED("app_packs", GT_AS_LIST(&dependency)),
    GT_REQUIRED("extension_providers", GT_AS_LIST(&dependency)),
    GT_REQUIRED("setup_state_files", GT_AS_TEXTS))};
/* clang-format on */
