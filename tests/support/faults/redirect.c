/* Rewrites a slot of a library's global offset table. */
#include "faults/redirect.h"

#include <dlfcn.h>
#include <link.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* NOLINTBEGIN(performance-no-int-to-ptr): ELF holds addresses as numbers */
static uintptr_t dynamic_value(const struct link_map *map, Elf64_Sxword tag)
{
    const Elf64_Dyn *entry = map->l_ld;
    while (entry->d_tag != tag && entry->d_tag != DT_NULL)
        entry++;
    return entry->d_un.d_ptr;
}

static uintptr_t slot_of(const struct link_map *map, const char *name)
{
    const Elf64_Rela *calls = (const Elf64_Rela *)dynamic_value(map, DT_JMPREL);
    const Elf64_Sym *symbols = (const Elf64_Sym *)dynamic_value(map, DT_SYMTAB);
    const char *names = (const char *)dynamic_value(map, DT_STRTAB);
    for (size_t i = 0; i < dynamic_value(map, DT_PLTRELSZ) / sizeof *calls; i++)
        if (strcmp(names + symbols[ELF64_R_SYM(calls[i].r_info)].st_name, name) == 0)
            return map->l_addr + calls[i].r_offset;
    return 0;
}

bool redirect_calls(const char *library, const char *name, void (*function)(void))
{
    void *handle = dlopen(library, RTLD_NOW);
    struct link_map *map = NULL;
    if (!handle || dlinfo(handle, RTLD_DI_LINKMAP, &map))
        return false;
    const uintptr_t slot = slot_of(map, name), page = (uintptr_t)sysconf(_SC_PAGESIZE);
    if (!slot || mprotect((void *)(slot - slot % page), page, PROT_READ | PROT_WRITE))
        return false;
    *(void (**)(void))slot = function;
    return true;
}
/* NOLINTEND(performance-no-int-to-ptr) */
