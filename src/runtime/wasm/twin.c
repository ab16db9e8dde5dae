/* Appends twins to a component. */
#include "runtime/wasm/twin.h"

#include "runtime/wasm/survey.h"

/* The parts of `kit` that differ among twins, as WebAssembly text. */
typedef struct shape {
    const char *core_parameters, *core_arguments;
    const char *alignments; /* calls $align with the offset of each string in the result */
    const char *second_parameter, *result; /* The first parameter is always a string. */
} shape;

#define TWO_STRINGS "i32 i32 i32 i32", "(local.get 0) (local.get 1) (local.get 2) (local.get 3)"

static const shape bytes_shape = {TWO_STRINGS, "(call $align (i32.const 0))", "string", "string"};

static const shape run_shape = {TWO_STRINGS,
                                "(call $align (i32.const 0)) (call $align (i32.const 8))", "string",
                                "(tuple string string)"};

/* The envelope is too large for core parameters, so the arguments come as one address. */
static const shape node_shape = {
    "i32", "(local.get 0)",
    "(if (call $has (i32.const 0))"
    " (then (call $align (i32.const 8)) (call $align (i32.const 16))"
    "       (if (call $has (i32.const 48)) (then (call $align (i32.const 52)))))"
    " (else (call $align (i32.const 12))"
    "       (if (call $has (i32.const 20)) (then (call $align (i32.const 24))))))",
    "(tuple"
    " (tuple string (option string) (option string) string string string u64 u32 (option string)"
    "        string)"
    " string string string u32 string (option string))",
    "(result (tuple bool string (option string))"
    "        (error (tuple string string bool (option u64) (option string))))"};

typedef struct twin {
    const char *interface, *function, *name;
    const shape *shape;
} twin;

static const twin twins[] = {
    {"greentic:provider-schema-core/schema-core-api@1.0.0", "invoke", "gtpack-twin-provider",
     &bytes_shape},
    {"greentic:component/runtime@0.6.1", "invoke", "gtpack-twin-runtime", &bytes_shape},
    {"greentic:component/node@0.6.0", "invoke", "gtpack-twin-node", &node_shape},
    {"greentic:component/component-runtime@0.6.0", "run", "gtpack-twin-run", &run_shape},
};

/* A component that exports a twin's shim and two of its types. A Latin-1 string must start at an
 * even address, and a list need not, so the shim moves each one of the result that is at an odd
 * address. An instance serves one call, so nothing is freed. */
static const char kit[] =
    "(component (core module $shim"
    " (type $core (func (param %s) (result i32)))"
    " (import \"m\" \"f\" (func $original (type $core)))"
    " (import \"m\" \"a\" (func $allocate (param i32 i32 i32 i32) (result i32)))"
    " (import \"m\" \"m\" (memory 0))"
    " (global $result (mut i32) (i32.const 0))"
    " (func $has (param $offset i32) (result i32)" /* the tag of an option or a result */
    "  (i32.load8_u (i32.add (global.get $result) (local.get $offset))))"
    " (func $align (param $at i32) (local $from i32) (local $size i32) (local $to i32)"
    "  (local.set $from (i32.load (local.tee $at (i32.add (global.get $result) (local.get $at)))))"
    "  (local.set $size (i32.load offset=4 (local.get $at)))"
    "  (if (i32.lt_s (local.get $size) (i32.const 0)) (then unreachable))" /* would mean UTF-16 */
    "  (if (i32.and (local.get $from) (i32.const 1)) (then"
    "   (local.set $to"
    "    (call $allocate (i32.const 0) (i32.const 0) (i32.const 2) (local.get $size)))"
    "   (memory.copy (local.get $to) (local.get $from) (local.get $size))"
    "   (i32.store (local.get $at) (local.get $to)))))"
    " (func (export \"f\") (type $core)"
    "  (global.set $result (call $original %s)) %s (global.get $result)))"
    " (export \"m\" (core module $shim))"
    " (type $parameter %s) (export \"p\" (type $parameter))"
    " (type $result %s) (export \"r\" (type $result)))";

/* The last byte leaves its sign bit clear, so this LEB128 may be read as signed or as unsigned. */
static void add_number(gt_buffer *out, size_t number)
{
    for (; number >= 0x40; number >>= 7)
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

static void add_twin(gt_buffer *out, const gt_survey *old, gt_str assembled_kit, const char *name)
{
    const uint32_t numbers[][5] = {
        {old->components},
        {old->instances, old->instances, old->instances},
        {old->core_function, old->allocator, old->memory, old->core_modules, old->core_instances},
        {old->core_instances + 1},
        {old->types, old->types + 1},
        {old->core_functions, old->memory, old->allocator, old->types + 2},
        {old->functions},
    };
    gt_buffer_add_byte(out, GT_SECTION_COMPONENT);
    add_sized(out, assembled_kit);
    /* An instance of the kit, and its three exports. */
    add_section(out, GT_SECTION_INSTANCE, GT_STR("\1\0%\0"), numbers[0], name);
    add_section(out, GT_SECTION_ALIAS, GT_STR("\3\0\x11\0%\1m\3\0%\1p\3\0%\1r"), numbers[1], name);
    /* An instance that exports the shim's three imports, and the shim's own instance. */
    add_section(out, GT_SECTION_CORE_INSTANCE, GT_STR("\2\1\3\1f\0%\1a\0%\1m\2%\0%\1\1m\x12%"),
                numbers[2], name);
    /* The shim's function. */
    add_section(out, GT_SECTION_ALIAS, GT_STR("\1\0\0\1%\1f"), numbers[3], name);
    /* func(a: string, b: p) -> r, where "s" is the code of string. */
    add_section(out, GT_SECTION_TYPE, GT_STR("\1\x40\2\1as\1b%\0%"), numbers[4], name);
    /* The function, lifted to that type with Latin-1, the memory and the allocator. */
    add_section(out, GT_SECTION_CANON, GT_STR("\1\0\0%\3\2\3%\4%%"), numbers[5], name);
    add_section(out, GT_SECTION_EXPORT, GT_STR("\1\0$\1%\0"), numbers[6], name);
}

static gt_status assemble_kit(const gt_task *task, const shape *parts, wasm_byte_vec_t *assembled)
{
    const char *text = gt_format(task->arena, kit, parts->core_parameters, parts->core_arguments,
                                 parts->alignments, parts->second_parameter, parts->result);
    GT_TRY(gt_arena_check(task->arena, task->error));
    return gt_wasmtime_check(WASMTIME(wat2wasm)(text, strlen(text), assembled), GT_ERR_RUNTIME,
                             "cannot assemble a shim", task->error);
}

gt_status gt_twins_add(const gt_task *task, gt_str wasm, gt_buffer *extended)
{
    for (const twin *each = twins; each < twins + GT_COUNT(twins); each++) {
        /* This is the name that the usual toolchains give to the core function. */
        const char *core_name = gt_format(task->arena, "%s#%s", each->interface, each->function);
        GT_TRY(gt_arena_check(task->arena, task->error));
        gt_survey survey;
        if (!gt_component_survey(extended->size ? gt_buffer_str(extended) : wasm, core_name,
                                 &survey))
            continue;
        wasm_byte_vec_t assembled;
        GT_TRY(assemble_kit(task, each->shape, &assembled));
        if (!extended->size)
            gt_buffer_add(extended, wasm.data, wasm.size);
        add_twin(extended, &survey, (gt_str){assembled.data, assembled.size}, each->name);
        gt_wasmtime.wasm_byte_vec_delete(&assembled);
    }
    return gt_buffer_check(extended, task->error);
}

const char *gt_twin_name(const char *interface, const char *function)
{
    for (size_t i = 0; i < GT_COUNT(twins); i++)
        if (gt_text_is(interface, twins[i].interface) && gt_text_is(function, twins[i].function))
            return twins[i].name;
    return NULL;
}
