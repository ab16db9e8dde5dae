/* The schemas for editors, which the build compiles in. */
#include "value/schema/editor.h"

#define YAML_MARK "# yaml-language-server:"

static const unsigned char pack_yaml[] = {
#include <pack.schema.inc>
};
static const unsigned char pack_toml[] = {
#include <pack-toml.schema.inc>
};
static const unsigned char flow[] = {
#include <flow.schema.inc>
};
static const unsigned char test[] = {
#include <test.schema.inc>
};
static const unsigned char bundle_yaml[] = {
#include <bundle.schema.inc>
};

#define COPY(stem) ".schemas/" stem ".schema.json"
#define SCHEMA(stem, lead, bytes)                                                                  \
    {                                                                                              \
        COPY(stem), lead COPY(stem) "\n",                                                          \
        {                                                                                          \
            (const char *)(bytes), sizeof(bytes)                                                   \
        }                                                                                          \
    }

const gt_editor_schema gt_editor_pack_yaml = SCHEMA("pack", YAML_MARK " $schema=./", pack_yaml);
const gt_editor_schema gt_editor_pack_toml = SCHEMA("pack-toml", "#:schema ./", pack_toml);
const gt_editor_schema gt_editor_flow = SCHEMA("flow", YAML_MARK " $schema=../", flow);
const gt_editor_schema gt_editor_test = SCHEMA("test", YAML_MARK " $schema=../", test);
const gt_editor_schema gt_editor_bundle_yaml =
    SCHEMA("bundle", YAML_MARK " $schema=./", bundle_yaml);

/* The first line of YAML text, with its end, if it names any schema; else empty. */
static gt_str editor_line_of(gt_str text)
{
    const char *end =
        gt_str_starts_with(text, YAML_MARK) ? memchr(text.data, '\n', text.size) : NULL;
    return end ? (gt_str){text.data, (size_t)(end - text.data) + 1} : GT_STR("");
}

gt_str gt_editor_line_drop(const gt_editor_schema *schema, gt_str text)
{
    const gt_str line = editor_line_of(text);
    const bool is_ours = gt_str_equal(gt_str_trim(line), gt_str_trim(gt_str_of(schema->line)));
    return is_ours ? gt_str_skip(text, line.size) : text;
}
