/* Counts what the outermost component defines. Wasmtime validates it later, so this does not. */
#include "runtime/wasm/survey.h"

#include "base/error.h"

// clang-format off
enum { SORT_CORE, SORT_FUNCTION, SORT_VALUE, SORT_TYPE, SORT_COMPONENT, SORT_INSTANCE };
enum { CORE_FUNCTION = 0, CORE_MODULE = 0x11, CORE_INSTANCE = 0x12 };
enum { ALIAS_EXPORT, ALIAS_CORE_EXPORT, ALIAS_OUTER };
enum { CANON_LIFT, CANON_LOWER, CANON_RESOURCE_NEW, CANON_RESOURCE_DROP, CANON_RESOURCE_REP };
enum { OPTION_UTF8, OPTION_UTF16, OPTION_LATIN1, OPTION_MEMORY, OPTION_REALLOC, OPTION_POST_RETURN };
// clang-format on

typedef struct reader {
    gt_str rest;
    bool lost; /* After this, all that is read is zero or empty. */
    const char *name;
    bool named, lifted; /* how much of that function has been met */
    gt_survey *survey;
} reader;

static gt_str take(reader *self, size_t size)
{
    self->lost |= size > self->rest.size;
    const gt_str taken = {self->rest.data, self->lost ? 0 : size};
    self->rest = gt_str_skip(self->rest, taken.size);
    return taken;
}

static unsigned take_byte(reader *self)
{
    const gt_str byte = take(self, 1);
    return byte.size ? (unsigned char)byte.data[0] : 0;
}

/* An unsigned LEB128. */
static uint32_t take_number(reader *self)
{
    uint32_t number = 0;
    for (unsigned shift = 0; shift < 32; shift += 7) {
        const unsigned byte = take_byte(self);
        number |= (byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    self->lost = true;
    return 0;
}

static gt_str take_name(reader *self)
{
    return take(self, take_number(self));
}

/* Reads the sort of a new item, counts the item, and says whether it is a core function. */
static bool count_sort(reader *self, unsigned sort)
{
    gt_survey *survey = self->survey;
    survey->functions += sort == SORT_FUNCTION;
    survey->types += sort == SORT_TYPE;
    survey->components += sort == SORT_COMPONENT;
    survey->instances += sort == SORT_INSTANCE;
    self->lost |= sort == SORT_VALUE || sort > SORT_INSTANCE;
    if (sort != SORT_CORE)
        return false;
    const unsigned core_sort = take_byte(self);
    survey->core_functions += core_sort == CORE_FUNCTION;
    survey->core_modules += core_sort == CORE_MODULE;
    survey->core_instances += core_sort == CORE_INSTANCE;
    return core_sort == CORE_FUNCTION;
}

static void read_alias(reader *self)
{
    const bool is_core_function = count_sort(self, take_byte(self));
    const unsigned target = take_byte(self);
    take_number(self);
    if (target == ALIAS_OUTER) {
        take_number(self);
    } else if (gt_str_is(take_name(self), self->name) && is_core_function) {
        self->lost |= self->named; /* Either of two might be the one that is exported. */
        self->named = true;
        self->survey->core_function = self->survey->core_functions - 1;
    }
}

/* Says whether the options name a memory and an allocator, and leave strings in UTF-8. */
static bool read_options(reader *self, uint32_t *memory, uint32_t *allocator)
{
    unsigned seen = 0;
    for (uint32_t count = take_number(self); count && !self->lost; count--) {
        const unsigned option = take_byte(self);
        self->lost |= option > OPTION_POST_RETURN;
        seen |= self->lost ? 0 : 1U << option;
        const uint32_t index = option >= OPTION_MEMORY ? take_number(self) : 0;
        if (option == OPTION_MEMORY || option == OPTION_REALLOC)
            *(option == OPTION_MEMORY ? memory : allocator) = index;
    }
    return (seen & ~(1U << OPTION_UTF8 | 1U << OPTION_POST_RETURN)) ==
           (1U << OPTION_MEMORY | 1U << OPTION_REALLOC);
}

static void read_canon(reader *self)
{
    gt_survey *survey = self->survey;
    const unsigned kind = take_byte(self);
    self->lost |= kind > CANON_RESOURCE_REP;
    if (kind == CANON_LIFT || kind == CANON_LOWER) {
        take_byte(self);
        const uint32_t function = take_number(self);
        uint32_t memory = 0, allocator = 0;
        if (read_options(self, &memory, &allocator) && kind == CANON_LIFT && self->named &&
            function == survey->core_function) {
            self->lifted = true;
            survey->memory = memory;
            survey->allocator = allocator;
        }
    }
    if (kind != CANON_LOWER)
        take_number(self); /* a type */
    survey->functions += kind == CANON_LIFT;
    survey->core_functions += kind != CANON_LIFT;
}

static void skip_extern_name(reader *self)
{
    self->lost |= take_byte(self) > 1;
    take_name(self);
}

/* A type is either equal to another, whose index follows, or a new resource. */
static void skip_type_of(reader *self, unsigned sort)
{
    if (sort != SORT_TYPE || take_byte(self) == 0)
        take_number(self);
}

static void read_import(reader *self)
{
    skip_extern_name(self);
    const unsigned sort = take_byte(self);
    count_sort(self, sort);
    skip_type_of(self, sort);
}

/* An export gets an index of its own. */
static void read_export(reader *self)
{
    skip_extern_name(self);
    count_sort(self, take_byte(self));
    take_number(self);
    if (!take_byte(self))
        return;
    const unsigned sort = take_byte(self);
    self->lost |= sort == SORT_CORE;
    skip_type_of(self, sort);
}

static void read_section(reader *self, unsigned id)
{
    static void (*const readers[])(reader *) = {[GT_SECTION_ALIAS] = read_alias,
                                                [GT_SECTION_CANON] = read_canon,
                                                [GT_SECTION_IMPORT] = read_import,
                                                [GT_SECTION_EXPORT] = read_export};
    if (id == GT_SECTION_CORE_MODULE) {
        self->survey->core_modules++;
    } else if (id == GT_SECTION_CORE_INSTANCE) {
        self->survey->core_instances += take_number(self);
    } else if (id == GT_SECTION_COMPONENT) {
        self->survey->components++;
    } else if (id == GT_SECTION_INSTANCE) {
        self->survey->instances += take_number(self);
    } else if (id == GT_SECTION_TYPE) {
        self->survey->types += take_number(self);
    } else if (id < GT_COUNT(readers) && readers[id]) {
        for (uint32_t count = take_number(self); count && !self->lost; count--)
            readers[id](self);
        self->lost |= self->rest.size > 0;
    }
}

bool gt_component_survey(gt_str wasm, const char *name, gt_survey *survey)
{
    const gt_str preamble = GT_STR("\0asm\x0d\0\1\0");
    *survey = (gt_survey){0};
    reader self = {wasm, .name = name, .survey = survey};
    if (!gt_str_equal(take(&self, preamble.size), preamble))
        return false;
    while (self.rest.size && !self.lost) {
        const unsigned id = take_byte(&self);
        const gt_str section = take_name(&self), after = self.rest;
        self.rest = section;
        read_section(&self, id);
        self.rest = after;
    }
    return self.lifted && !self.lost;
}
