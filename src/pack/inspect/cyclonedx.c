/* Writes CycloneDX documents. */
#include "pack/inspect/cyclonedx.h"

#define PACK_REFERENCE "pack"

typedef struct document {
    gt_arena *arena;
    gt_value *components;
    gt_value *dependencies;
    const char *prefix; /* of the references of the parts that are being added */
    gt_value *needed;   /* the references of all that their owner depends on */
} document;

/* A UUID of version 8, whose free bits come from the content. */
static const char *serial_number(gt_arena *arena, gt_hash identity)
{
    identity.bytes[6] = (identity.bytes[6] & 0x0f) | 0x80;
    identity.bytes[8] = (identity.bytes[8] & 0x3f) | 0x80;
    const gt_hash_text digits = gt_hash_hex(&identity);
    const char *hex = digits.text;
    return gt_format(arena, "urn:uuid:%.8s-%.4s-%.4s-%.4s-%.12s", hex, hex + 8, hex + 12, hex + 16,
                     hex + 20);
}

static gt_value *fill_component(gt_value *component, const char *type, const char *reference,
                                const char *name)
{
    gt_put_text(component, "type", type);
    gt_put_text(component, "bom-ref", reference);
    gt_put_text(component, "name", name);
    return component;
}

static void add_pair(gt_value *list, const char *label_key, const char *label,
                     const char *value_key, const char *value)
{
    if (gt_is_blank(value))
        return;
    gt_value *pair = gt_push_map(list);
    gt_put_text(pair, label_key, label);
    gt_put_text(pair, value_key, value);
}

static void add_property(gt_value *properties, const char *name, const char *value)
{
    add_pair(properties, "name", name, "value", value);
}

static void put_hashes(gt_value *component, const gt_value *facts)
{
    gt_value *hashes = gt_put_list(component, "hashes");
    add_pair(hashes, "alg", "BLAKE3", "content", gt_get_text(facts, "blake3"));
    add_pair(hashes, "alg", "SHA-256", "content", gt_get_text(facts, "sha256"));
}

static void put_license(gt_value *component, const char *license)
{
    gt_value *licenses = gt_put_list(component, "licenses");
    if (gt_spdx_is_license(license))
        gt_put_text(gt_push_map(licenses), "expression", license);
    else if (!gt_is_blank(license))
        gt_put_text(gt_put_map(gt_push_map(licenses), "license"), "name", license);
}

static void describe_pack(gt_value *pack, const gt_spdx_subject *subject,
                          const gt_manifest *manifest)
{
    const bool is_library = gt_text_is(manifest->kind, "library");
    fill_component(pack, is_library ? "library" : "application", PACK_REFERENCE, subject->name);
    if (subject->version)
        gt_put_text(pack, "version", subject->version);
    gt_put_text(pack, "purl", subject->purl);
    if (!gt_is_blank(subject->description))
        gt_put_text(pack, "description", subject->description);
    gt_value *authors = gt_put_list(pack, "authors");
    GT_EACH_ITEM (author, manifest->authors)
        gt_put(gt_push_map(authors), "name", author);
    put_license(pack, subject->license);

    /* As properties, because what people type as an address is not always an IRI. */
    gt_value *properties = gt_put_list(pack, "properties");
    add_property(properties, "greentic:kind", manifest->kind);
    add_property(properties, "greentic:homepage", subject->homepage);
    add_property(properties, "greentic:repository", subject->repository);
}

static gt_value *add_part(const document *self, const char *type, const char *group,
                          const char *name)
{
    const char *reference = gt_format(self->arena, "%s%s:%s", self->prefix, group, name);
    if (!gt_text_is(type, "file"))
        gt_push_text(self->needed, reference);
    return fill_component(gt_push_map(self->components), type, reference, name);
}

static gt_value *add_package(const document *self, const char *type, const char *group,
                             const gt_member *part)
{
    gt_value *component = add_part(self, type, group, part->key.data);
    gt_put(component, "version", gt_get(part->value, "release"));
    gt_put(component, "purl", gt_get(part->value, "purl"));
    put_hashes(component, part->value);
    gt_value *properties = gt_put_list(component, "properties");
    add_property(properties, "greentic:path", gt_get_text(part->value, "path"));
    add_property(properties, "greentic:source", gt_get_text(part->value, "origin"));
    return component;
}

/* Makes the parts that follow belong to `owner`. */
static void begin_parts_of(document *self, const char *owner)
{
    gt_value *dependency = gt_push_map(self->dependencies);
    gt_put_text(dependency, "ref", owner);
    self->needed = gt_put_list(dependency, "dependsOn");
}

/* Its components are listed beside it, since many readers skip nested ones. */
static void add_inner_pack(const document *bundle, const gt_member *pack)
{
    gt_value *component = add_package(bundle, "application", "pack", pack);
    gt_put(component, "name", gt_get(pack->value, "name"));
    put_license(component, gt_get_text(pack->value, "license"));
    document self = *bundle;
    self.prefix = gt_format(self.arena, "pack:%s/", pack->key.data);
    begin_parts_of(&self, gt_get_text(component, "bom-ref"));
    GT_EACH_MEMBER (part, gt_get(pack->value, "components"))
        add_package(&self, "library", "component", part);
}

static void add_parts(const document *self, const gt_spdx_subject *subject)
{
    GT_EACH_MEMBER (part, subject->components)
        add_package(self, "library", "component", part);
    GT_EACH_MEMBER (part, subject->packs)
        add_inner_pack(self, part);
    GT_EACH_MEMBER (part, subject->dependencies)
        add_property(gt_put_list(add_part(self, "library", "pack", part->key.data), "properties"),
                     "greentic:version_req", gt_value_text(part->value));
    GT_EACH_MEMBER (part, subject->files) {
        gt_value *file = add_part(self, "file", "file", part->key.data);
        put_hashes(file, part->value);
        gt_value *properties = gt_put_list(file, "properties");
        add_property(properties, "greentic:size", gt_get_text(part->value, "size"));
        add_property(properties, "greentic:media_type", gt_get_text(part->value, "media_type"));
    }
}

gt_value *gt_cyclonedx_document(gt_arena *arena, const gt_spdx_subject *subject,
                                const gt_manifest *manifest)
{
    gt_value *root = gt_new_map(arena);
    gt_put_text(root, "bomFormat", "CycloneDX");
    gt_put_text(root, "specVersion", "1.6");
    gt_put_text(root, "serialNumber", serial_number(arena, subject->identity));
    gt_put_uint(root, "version", 1);

    gt_value *metadata = gt_put_map(root, "metadata");
    gt_put_text(metadata, "timestamp", subject->created);
    fill_component(gt_push_map(gt_put_list(gt_put_map(metadata, "tools"), "components")),
                   "application", "tool", "gtpack");
    describe_pack(gt_put_map(metadata, "component"), subject, manifest);

    document self = {arena, gt_put_list(root, "components"), .prefix = ""};
    self.dependencies = gt_put_list(root, "dependencies");
    begin_parts_of(&self, PACK_REFERENCE);
    add_parts(&self, subject);
    return root;
}
