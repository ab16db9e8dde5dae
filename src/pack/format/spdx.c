/* Writes and recognises SPDX documents. */
#include "pack/format/spdx.h"

#include "value/codec/codec.h"

#define PACK_ID "SPDXRef-Pack"
#define UNKNOWN "NOASSERTION"
#define LETTERS "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

static bool is_listed_license(gt_str id)
{
    static const char common[] =
        "0BSD AGPL-3.0-only AGPL-3.0-or-later Apache-2.0 Artistic-2.0 BSD-2-Clause BSD-3-Clause "
        "BSL-1.0 BUSL-1.1 CC-BY-4.0 CC-BY-SA-4.0 CC0-1.0 EPL-2.0 EUPL-1.2 Elastic-2.0 GPL-2.0-only "
        "GPL-2.0-or-later GPL-3.0-only GPL-3.0-or-later ISC LGPL-2.1-only LGPL-2.1-or-later "
        "LGPL-3.0-only LGPL-3.0-or-later MIT MIT-0 MPL-2.0 SSPL-1.0 UPL-1.0 Unlicense Zlib";
    for (gt_str rest = gt_str_of(common), known; gt_str_split(&rest, ' ', &known);)
        if (gt_str_equal(id, known))
            return true;
    return false;
}

/* Common licences, joined by AND and OR. */
bool gt_spdx_is_license(const char *text)
{
    bool wants_license = true;
    for (gt_str rest = gt_str_of(text), word; gt_str_split(&rest, ' ', &word);
         wants_license = !wants_license)
        if (wants_license ? !is_listed_license(word)
                          : !gt_str_is(word, "OR") && !gt_str_is(word, "AND"))
            return false;
    return !wants_license;
}

/* Validators take only web addresses with an ordinary public host name. */
static bool is_plain_url(const char *text)
{
    if (!gt_starts_with(text, "https://") && !gt_starts_with(text, "http://"))
        return false;
    const char *host = strchr(text, ':') + strlen("://"),
               *path = host + strspn(host, LETTERS DIGITS ".-");
    const char *dot = memrchr(host, '.', (size_t)(path - host));
    const size_t ending = dot ? strspn(dot + 1, LETTERS) : 0;
    return ending >= 2 && ending <= 5 && dot + 1 + ending == path &&
           strchr(LETTERS DIGITS, *host) && (*path == '\0' || *path == '/') &&
           !strstr(host, "..") && !strstr(host, "--") && !strstr(host, "-.") &&
           !strstr(host, ".-") && !strpbrk(path, " \t\r\n\"<>");
}

typedef struct document {
    gt_arena *arena;
    gt_value *packages, *relationships;
} document;

static void relate(const document *self, const char *owner, const char *relationship,
                   const char *id)
{
    gt_value *link = gt_push_map(self->relationships);
    gt_put_text(link, "spdxElementId", owner);
    gt_put_text(link, "relationshipType", relationship);
    gt_put_text(link, "relatedSpdxElement", id);
}

static void put_checksums(gt_value *element, const gt_value *facts)
{
    static const char *const kinds[][2] = {
        {"hash", "BLAKE3"}, {"sha1", "SHA1"}, {"sha256", "SHA256"}};
    gt_value *checksums = NULL;
    for (size_t i = 0; i < GT_COUNT(kinds); i++) {
        if (!gt_get(facts, kinds[i][0]))
            continue;
        checksums = checksums ? checksums : gt_put_list(element, "checksums");
        gt_value *checksum = gt_push_map(checksums);
        gt_put_text(checksum, "algorithm", kinds[i][1]);
        gt_put(checksum, "checksumValue", gt_get(facts, kinds[i][0]));
    }
}

static gt_value *add_package(const document *self, const char *id, const char *name,
                             const char *owner, const char *relationship)
{
    relate(self, owner, relationship, id);
    gt_value *package = gt_push_map(self->packages);
    gt_put_text(package, "name", name);
    gt_put_text(package, "SPDXID", id);
    gt_put_text(package, "downloadLocation", UNKNOWN);
    gt_put_bool(package, "filesAnalyzed", false);
    return package;
}

static void put_purl(gt_value *package, const char *purl)
{
    if (!purl)
        return;
    gt_value *reference = gt_push_map(gt_put_list(package, "externalRefs"));
    gt_put_text(reference, "referenceCategory", "PACKAGE-MANAGER");
    gt_put_text(reference, "referenceType", "purl");
    gt_put_text(reference, "referenceLocator", purl);
}

static void put_license(const document *self, gt_value *package, const char *license)
{
    const bool is_expression = gt_spdx_is_license(license);
    gt_put_text(package, "licenseDeclared", is_expression ? license : UNKNOWN);
    if (!is_expression && !gt_is_blank(license))
        gt_put_text(package, "licenseComments", gt_format(self->arena, "Declared as: %s", license));
}

static void add_pack(const document *self, const gt_spdx_subject *subject)
{
    gt_value *package = add_package(self, PACK_ID, subject->name, "SPDXRef-DOCUMENT", "DESCRIBES");
    if (subject->version)
        gt_put_text(package, "versionInfo", subject->version);
    put_purl(package, subject->purl);
    if (subject->files) {
        gt_put_bool(package, "filesAnalyzed", true);
        gt_put_text(gt_put_map(package, "packageVerificationCode"), "packageVerificationCodeValue",
                    subject->files_sum);
    }
    if (!gt_is_blank(subject->description))
        gt_put_text(package, "description", subject->description);
    if (is_plain_url(subject->homepage))
        gt_put_text(package, "homepage", subject->homepage);
    if (is_plain_url(subject->repository))
        gt_put_text(package, "downloadLocation", subject->repository);
    else if (!gt_is_blank(subject->repository))
        gt_put_text(package, "sourceInfo", subject->repository);
    put_license(self, package, subject->license);
}

static gt_value *add_part(const document *self, const char *id, const char *name, const char *owner,
                          const gt_value *facts)
{
    gt_value *package = add_package(self, id, name, owner, "CONTAINS");
    gt_put(package, "packageFileName", gt_get(facts, "path"));
    gt_put(package, "versionInfo", gt_get(facts, "release"));
    gt_put(package, "sourceInfo", gt_get(facts, "origin"));
    put_checksums(package, facts);
    put_purl(package, gt_get_text(facts, "purl"));
    return package;
}

static void add_components(const document *self, const gt_value *components, const char *owner,
                           const char *prefix)
{
    size_t number = 0;
    GT_EACH_MEMBER (component, components)
        add_part(self, gt_format(self->arena, "%s-Component-%zu", prefix, ++number),
                 component->key.data, owner, component->value);
}

static void add_parts(const document *self, const gt_spdx_subject *subject)
{
    add_components(self, subject->components, PACK_ID, "SPDXRef");
    size_t number = 0;
    GT_EACH_MEMBER (pack, subject->packs) {
        const char *id = gt_format(self->arena, PACK_ID "-%zu", ++number);
        put_license(self,
                    add_part(self, id, gt_get_text(pack->value, "name"), PACK_ID, pack->value),
                    gt_get_text(pack->value, "license"));
        add_components(self, gt_get(pack->value, "components"), id, id);
    }
    number = 0;
    GT_EACH_MEMBER (dependency, subject->dependencies) {
        const char *id = gt_format(self->arena, "SPDXRef-Dependency-%zu", ++number);
        gt_put(add_package(self, id, dependency->key.data, PACK_ID, "DEPENDS_ON"), "versionInfo",
               dependency->value);
    }
}

static void add_files(const document *self, const gt_value *files, gt_value *list)
{
    GT_EACH_MEMBER (facts, files) {
        gt_value *file = gt_push_map(list);
        const char *id = gt_format(self->arena, "SPDXRef-File-%zu", gt_value_count(list));
        relate(self, PACK_ID, "CONTAINS", id);
        gt_put_text(file, "SPDXID", id);
        gt_put_text(file, "fileName", gt_format(self->arena, "./%s", facts->key.data));
        put_checksums(file, facts->value);
        gt_put_text(file, "comment",
                    gt_format(self->arena, "BLAKE3: %s",
                              gt_value_str(gt_get(facts->value, "blake3")).data));
    }
}

gt_value *gt_spdx_document(gt_arena *arena, const gt_spdx_subject *subject)
{
    const char *release =
        gt_format(arena, "%s@%s", subject->name, subject->version ? subject->version : "");
    const gt_hash release_hash =
        gt_blake3(gt_str_of(release)); /* two releases may hold the same files */

    gt_value *root = gt_new_map(arena);
    gt_put_text(root, "spdxVersion", "SPDX-2.3");
    gt_put_text(root, "dataLicense", "CC0-1.0");
    gt_put_text(root, "SPDXID", "SPDXRef-DOCUMENT");
    gt_put_text(root, "name", gt_format(arena, "%s-sbom", subject->name));
    gt_put_text(root, "documentNamespace",
                gt_format(arena, "https://spdx.org/spdxdocs/gtpack-%.16s-%s",
                          gt_hash_hex(&release_hash).text, gt_hash_hex(&subject->identity).text));
    gt_value *creation = gt_put_map(root, "creationInfo");
    gt_put_text(creation, "created", subject->created);
    /* With no version, so that a pack's bytes do not change with ours. */
    gt_push_text(gt_put_list(creation, "creators"), "Tool: gtpack");

    document self = {.arena = arena, .packages = gt_put_list(root, "packages")};
    self.relationships = gt_put_list(root, "relationships");
    add_pack(&self, subject);
    add_parts(&self, subject);
    if (subject->files)
        add_files(&self, subject->files, gt_put_list(root, "files"));
    return root;
}

const char *gt_spdx_checksum(gt_arena *arena, const gt_hasher *hasher)
{
    unsigned char output[128];
    char hex[2 * sizeof output + 1];
    gt_hasher_end_long(hasher, output, sizeof output);
    return gt_arena_text(arena, gt_hex_encode(output, sizeof output, hex));
}

bool gt_is_spdx(const gt_task *task, gt_str bytes)
{
    const gt_str key = GT_STR("\"spdxVersion\"");
    if (!memmem(bytes.data, bytes.size, key.data, key.size))
        return false;
    const gt_value *parsed = NULL;
    const gt_status status = gt_json_parse(task, bytes, NULL, &parsed);
    if (status == GT_ERR_MEMORY)
        gt_arena_mark_failed(task->arena);
    return status == GT_OK && gt_starts_with(gt_get_text(parsed, "spdxVersion"), "SPDX-");
}
