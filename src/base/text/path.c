/* Joining, splitting and folding of paths. */
#include "base/text/path.h"

#include "base/text/text.h"

const char *gt_path_join(gt_arena *arena, const char *directory, const char *name)
{
    if (name[0] == '/' || directory[0] == '\0' || gt_text_is(directory, "."))
        return gt_arena_text(arena, name[0] ? name : ".");
    const size_t head = strlen(directory), tail = strlen(name);
    const size_t slash = tail && directory[head - 1] != '/';
    char *joined = gt_arena_bytes(arena, head + slash + tail);
    if (!joined)
        return "";
    char *end = mempcpy(joined, directory, head);
    end = mempcpy(end, "/", slash);
    memcpy(end, name, tail + 1);
    return joined;
}

const char *gt_path_parent(gt_arena *arena, const char *path)
{
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/')
        end--;
    while (end > 0 && path[end - 1] != '/')
        end--;
    while (end > 1 && path[end - 1] == '/')
        end--;
    return end ? gt_arena_str(arena, (gt_str){path, end}) : ".";
}

const char *gt_path_within(const char *folder, const char *path)
{
    if (!folder || !gt_starts_with(path, folder))
        return NULL;
    const char *rest = path + strlen(folder);
    if (*rest == '/')
        return rest + 1;
    return *rest == '\0' || gt_text_is(folder, "/") ? rest : NULL;
}

const char *gt_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *gt_path_with_slashes(gt_arena *arena, const char *path)
{
    if (!strchr(path, '\\'))
        return path;
    const size_t size = strlen(path);
    char *copy = gt_arena_bytes(arena, size);
    for (size_t i = 0; copy && i < size; i++)
        copy[i] = (char)(path[i] == '\\' ? '/' : path[i]);
    return copy ? copy : "";
}

static bool is_absolute(gt_str path)
{
    if (path.size > 0 && (path.data[0] == '/' || path.data[0] == '\\'))
        return true;
    const bool has_drive = path.size > 2 && gt_is_letter(path.data[0]) && path.data[1] == ':';
    return has_drive && (path.data[2] == '/' || path.data[2] == '\\');
}

const char *gt_path_normalize(gt_arena *arena, const char *path)
{
    if (is_absolute(gt_str_of(path)))
        return NULL;
    char *folded = gt_arena_bytes(arena, strlen(path));
    if (!folded)
        return NULL;

    size_t size = 0;
    while (*path) {
        const gt_str part = {path, strcspn(path, "/\\")};
        path += part.size + (path[part.size] != '\0');
        if (gt_str_is(part, "..")) {
            if (size == 0)
                return NULL;
            const char *slash = memrchr(folded, '/', size);
            size = slash ? (size_t)(slash - folded) : 0;
        } else if (part.size && !gt_str_is(part, ".")) {
            if (size)
                folded[size++] = '/';
            memcpy(folded + size, part.data, part.size);
            size += part.size;
        }
    }
    folded[size] = '\0';
    return is_absolute((gt_str){folded, size}) ? NULL : folded; /* as "./C:/a" now is */
}

const char *gt_entry_name_fault(gt_str name)
{
    if (name.size == 0)
        return "is empty";
    if (is_absolute(name))
        return "is an absolute path";
    if (memchr(name.data, '\0', name.size))
        return "holds a NUL byte";
    if (memchr(name.data, '\\', name.size))
        return "holds a backslash";
    for (gt_str rest = name, part; gt_str_split(&rest, '/', &part);) {
        if (gt_str_equal(part, GT_STR("..")))
            return "climbs out with \"..\"";
        if (part.size == 0 || gt_str_equal(part, GT_STR(".")))
            return "has an empty or \".\" part";
    }
    return gt_utf8_is_valid(name) ? NULL : "is not UTF-8";
}
