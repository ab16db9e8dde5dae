/* Choosing a manifest from an index, and a layer from a manifest. */
#include "fetch/oci/oci_manifest.h"

#include "value/codec/codec.h"

static const char *const component_types[] = {
    "application/vnd.wasm.component.v1+wasm",
    "application/vnd.module.wasm.content.layer.v1+wasm",
    "application/vnd.greentic.wasm.component",
    "application/wasm",
    GT_OCI_BYTES_TYPE,
    NULL,
};

static const char *const component_manifest_types[] = {
    "application/vnd.greentic.component.manifest+json",
    "application/vnd.greentic.component.manifest.v1+json",
    NULL,
};

static const char *const pack_types[] = {
    "application/vnd.greentic.gtpack.layer.v1+tar",
    "application/vnd.greentic.gtpack.layer.v1.tar+gzip",
    "application/vnd.greentic.pack+json",
    GT_OCI_ZIP_PACK_TYPE,
    "application/vnd.greentic.gtpack+zip",
    "application/vnd.greentic.pack+zip",
    GT_OCI_BYTES_TYPE,
    NULL,
};

static const char *const extension_types[] = {
    "application/vnd.greentic.gtxpack.v1+zip",
    "application/vnd.greentic.gtxpack+zip",
    GT_OCI_ZIP_PACK_TYPE,
    "application/zip",
    GT_OCI_BYTES_TYPE,
    NULL,
};

static const char *const answers_types[] = {
    GT_OCI_ANSWERS_TYPE "create.v1+json",
    GT_OCI_ANSWERS_TYPE "setup.v1+json",
    NULL,
};

static const char *const *const types_by_kind[] = {
    [GT_OCI_COMPONENT] = component_types,
    [GT_OCI_PACK] = pack_types,
    [GT_OCI_EXTENSION] = extension_types,
    [GT_OCI_ANSWERS] = answers_types,
};

static const gt_value *layers_of(const gt_value *document)
{
    const gt_value *layers = gt_get(document, "layers");
    return layers ? layers : gt_get(document, "blobs");
}

const gt_value *gt_oci_document(const gt_task *task, gt_str bytes)
{
    const gt_task quiet = {task->context, task->arena, NULL};
    const gt_value *document;
    if (gt_json_parse(&quiet, bytes, NULL, &document) != GT_OK)
        return NULL;
    const bool is_labelled = gt_get(document, "schemaVersion") || gt_get(document, "mediaType");
    return is_labelled && (layers_of(document) || gt_get(document, "manifests")) ? document : NULL;
}

static const gt_value *best_of_type(const gt_value *layers, const char *const *types)
{
    for (; *types; types++)
        GT_EACH_ITEM (layer, layers)
            if (gt_text_is(gt_get_text(layer, "mediaType"), *types))
                return layer;
    return NULL;
}

/* The first layer that is not one of the notes that travel beside an artifact. */
static const gt_value *first_payload(const gt_value *layers)
{
    GT_EACH_ITEM (layer, layers) {
        const char *type = gt_get_text(layer, "mediaType");
        if (!gt_text_in(type, component_manifest_types) && !gt_text_is(type, "text/markdown"))
            return layer;
    }
    return gt_value_at(layers, 0);
}

/* The one for Wasm, else the first. Attestations are listed with the platform "unknown". */
static const gt_value *best_child(const gt_value *children)
{
    const gt_value *first = NULL;
    GT_EACH_ITEM (child, children) {
        const char *architecture = gt_get_text(gt_get(child, "platform"), "architecture");
        if (gt_starts_with(architecture, "wasm"))
            return child;
        if (!first && !gt_text_is(architecture, "unknown"))
            first = child;
    }
    return first ? first : gt_value_at(children, 0);
}

static gt_status read_descriptor(const gt_task *task, const gt_value *value, const char *name,
                                 gt_descriptor *descriptor)
{
    if (!value)
        return gt_fail(task->error, GT_ERR_INVALID, "%s: its manifest lists no content", name);
    const char *type = gt_get_text(value, "mediaType");
    *descriptor = (gt_descriptor){type ? type : GT_OCI_BYTES_TYPE, gt_get_text(value, "digest")};
    if (!gt_is_digest(descriptor->digest) ||
        !gt_value_uint(gt_get(value, "size"), &descriptor->size))
        return gt_fail(task->error, GT_ERR_INVALID,
                       "%s: its manifest lists content without a size or a SHA-256 digest", name);
    return GT_OK;
}

gt_status gt_oci_choose(const gt_task *task, const gt_value *document, gt_oci_kind kind,
                        const char *name, gt_oci_manifest *manifest)
{
    *manifest = (gt_oci_manifest){.annotations = gt_get(document, "annotations")};
    const gt_value *layers = layers_of(document);
    if (!layers)
        return read_descriptor(task, best_child(gt_get(document, "manifests")), name,
                               &manifest->child);

    const gt_value *layer = best_of_type(layers, types_by_kind[kind]);
    GT_TRY(read_descriptor(task, layer ? layer : first_payload(layers), name, &manifest->layer));
    const gt_value *described = best_of_type(layers, component_manifest_types);
    if (kind != GT_OCI_COMPONENT || !described)
        return GT_OK;
    return read_descriptor(task, described, name, &manifest->component_manifest);
}
