/* Appends twins to a component, and converts their values between bytes and code points. */
#include "runtime/wasm/twin.h"

#include "runtime/wasm/survey.h"

typedef wasmtime_component_val_t val;

/* The core names are those that the usual toolchains give. */
static const struct {
    const char *interface, *core_name, *name;
} twins[] = {
#define TWIN(interface, name)                                                                      \
    {                                                                                              \
        interface, interface "#invoke", name                                                       \
    }
    TWIN("greentic:provider-schema-core/schema-core-api@1.0.0", "gtpack-twin-provider"),
    TWIN("greentic:component/runtime@0.6.1", "gtpack-twin-runtime"),
};

/* A Latin-1 string must start at an even address, and a list need not, so a result that is at an
 * odd one is moved. An instance serves one call, so nothing is freed. */
static const char shim[] =
    "(module"
    " (import \"m\" \"f\" (func $invoke (param i32 i32 i32 i32) (result i32)))"
    " (import \"m\" \"a\" (func $allocate (param i32 i32 i32 i32) (result i32)))"
    " (import \"m\" \"m\" (memory 0))"
    " (func (export \"f\") (param i32 i32 i32 i32) (result i32)"
    "       (local $result i32) (local $from i32) (local $size i32) (local $to i32)"
    "  (local.set $result (call $invoke (local.get 0) (local.get 1) (local.get 2) (local.get 3)))"
    "  (local.set $from (i32.load (local.get $result)))"
    "  (local.set $size (i32.load offset=4 (local.get $result)))"
    "  (if (i32.lt_s (local.get $size) (i32.const 0)) (then unreachable))" /* would mean UTF-16 */
    "  (if (i32.and (local.get $from) (i32.const 1)) (then"
    "   (local.set $to (call $allocate (i32.const 0) (i32.const 0) (i32.const 2) (local.get "
    "$size)))"
    "   (memory.copy (local.get $to) (local.get $from) (local.get $size))"
    "   (i32.store (local.get $result) (local.get $to))))"
    "  (local.get $result)))";

static void add_number(gt_buffer *out, size_t number)
{
    for (; number >= 0x80; number >>= 7)
        gt_buffer_add_byte(out, (int)(number & 0x7f) | 0x80);
    gt_buffer_add_byte(out, (int)number);
}

static void add_sized(gt_buffer *out, gt_str bytes)
{
    add_number(out, bytes.size);
    gt_buffer_add(out, bytes.data, bytes.size);
}

/* Each "%" in `pattern` stands for the next of `numbers`, and "$" for `name`. */
static void add_section(gt_buffer *out, int id, gt_str pattern, const uint32_t *numbers,
                        const char *name)
{
    GT_AUTO(gt_buffer) body = {0};
    for (size_t i = 0; i < pattern.size; i++) {
        if (pattern.data[i] == '%')
            add_number(&body, *numbers++);
        else if (pattern.data[i] == '$')
            add_sized(&body, gt_str_of(name));
        else
            gt_buffer_add_byte(&body, pattern.data[i]);
    }
    gt_buffer_add_byte(out, id);
    add_sized(out, gt_buffer_str(&body));
    out->failed |= body.failed;
}

static void add_twin(gt_buffer *out, const gt_survey *old, gt_str module, const char *name)
{
    const uint32_t numbers[][5] = {
        {old->core_function, old->allocator, old->memory, old->core_modules, old->core_instances},
        {old->core_instances + 1},
        {old->core_functions, old->memory, old->allocator, old->types},
        {old->functions},
    };
    gt_buffer_add_byte(out, GT_SECTION_CORE_MODULE);
    add_sized(out, module);
    /* An instance that exports the shim's three imports, and the shim's own instance. */
    add_section(out, GT_SECTION_CORE_INSTANCE, GT_STR("\2\1\3\1f\0%\1a\0%\1m\2%\0%\1\1m\x12%"),
                numbers[0], name);
    /* The shim's function. */
    add_section(out, GT_SECTION_ALIAS, GT_STR("\1\0\0\1%\1f"), numbers[1], name);
    /* func(a: string, b: string) -> string, where "s" is the code of string. */
    add_section(out, GT_SECTION_TYPE, GT_STR("\1\x40\2\1as\1bs\0s"), numbers[0], name);
    /* The function, lifted to that type with Latin-1, the memory and the allocator. */
    add_section(out, GT_SECTION_CANON, GT_STR("\1\0\0%\3\2\3%\4%%"), numbers[2], name);
    add_section(out, GT_SECTION_EXPORT, GT_STR("\1\0$\1%\0"), numbers[3], name);
}

gt_status gt_twins_add(const gt_task *task, gt_str wasm, gt_buffer *extended)
{
    for (size_t i = 0; i < GT_COUNT(twins); i++) {
        gt_survey survey;
        if (!gt_component_survey(extended->size ? gt_buffer_str(extended) : wasm,
                                 twins[i].core_name, &survey))
            continue;
        wasm_byte_vec_t module;
        GT_TRY(gt_wasmtime_check(WASMTIME(wat2wasm)(shim, sizeof shim - 1, &module), GT_ERR_RUNTIME,
                                 "cannot assemble a shim", task->error));
        if (!extended->size)
            gt_buffer_add(extended, wasm.data, wasm.size);
        add_twin(extended, &survey, (gt_str){module.data, module.size}, twins[i].name);
        gt_wasmtime.wasm_byte_vec_delete(&module);
    }
    return gt_buffer_check(extended, task->error);
}

static bool is_bytes(const gt_wit *type)
{
    return !type->is_void && type->kind == WASMTIME_COMPONENT_VALTYPE_LIST && type->count &&
           type->parts->kind == WASMTIME_COMPONENT_VALTYPE_U8;
}

const char *gt_twin_name(const char *interface, const char *function,
                         const gt_wit_signature *signature)
{
    const gt_wit *parameters = signature->parameters.parts;
    if (!gt_text_is(function, "invoke") || signature->parameters.count != 2 ||
        parameters[0].kind != WASMTIME_COMPONENT_VALTYPE_STRING || !is_bytes(&parameters[1]) ||
        !is_bytes(&signature->result))
        return NULL;
    for (size_t i = 0; i < GT_COUNT(twins); i++)
        if (gt_text_is(interface, twins[i].interface))
            return twins[i].name;
    return NULL;
}

/* Wasmtime takes and gives every string as UTF-8. */
static val widen(gt_arena *arena, gt_str bytes)
{
    size_t size = bytes.size;
    for (size_t i = 0; i < bytes.size; i++)
        size += (unsigned char)bytes.data[i] >> 7;
    char *text = gt_arena_bytes(arena, size), *at = text;
    for (size_t i = 0; text && i < bytes.size; i++) {
        const unsigned byte = (unsigned char)bytes.data[i];
        if (byte >= 0x80)
            *at++ = (char)(0xc0 | byte >> 6);
        *at++ = (char)(byte >= 0x80 ? byte & 0xbf : byte);
    }
    return (val){WASMTIME_COMPONENT_STRING, {.string = {size, text}}};
}

gt_status gt_twin_lower(const gt_task *task, const gt_wit *type, const gt_value *arguments,
                        val *lowered)
{
    val *items = GT_NEW_ARRAY(task->arena, val, type->count);
    for (size_t i = 0; items && i < type->count; i++)
        items[i] = widen(task->arena, gt_value_str(gt_value_at(arguments, i)));
    *lowered = (val){WASMTIME_COMPONENT_TUPLE, {.tuple = {type->count, items}}};
    return gt_arena_check(task->arena, task->error);
}

const gt_value *gt_twin_lift(gt_arena *arena, const val *value)
{
    if (value->kind != WASMTIME_COMPONENT_STRING) /* The component has taken the twin's name. */
        return gt_new_null(arena);
    const wasm_name_t text = value->of.string;
    char *bytes = gt_arena_bytes(arena, text.size);
    gt_value *lifted = GT_NEW(arena, gt_value);
    if (!bytes || !lifted)
        return NULL;
    size_t size = 0;
    for (size_t i = 0; i < text.size; i++) {
        unsigned byte = (unsigned char)text.data[i];
        if (byte >= 0x80 && i + 1 < text.size)
            byte = byte << 6 | ((unsigned char)text.data[++i] & 0x3f);
        bytes[size++] = (char)byte;
    }
    bytes[size] = '\0';
    *lifted = (gt_value){.type = GT_BYTES, .as.str = {bytes, size}};
    return lifted;
}
