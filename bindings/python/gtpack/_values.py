"""Copies between Python's values and the library's gt_value."""

import json
from collections.abc import Mapping
from typing import Any

from ._library import C, copy_bytes, ffi, lib, text

# This also ends a value that contains itself.
_DEEPEST = lib.gt_limit_describe(lib.GT_LIMIT_DEPTH).default_value


def c_string(value: str) -> bytes:
    if not isinstance(value, str):
        raise TypeError(f"expected str, not {type(value).__name__}")
    if "\0" in value:
        raise ValueError("embedded null character")
    return value.encode(errors="surrogateescape")


def to_python(value: C) -> Any:
    match lib.gt_value_type(value):
        case lib.GT_BOOL:
            return lib.gt_value_is_true(value)
        case lib.GT_INT:
            signed, unsigned = ffi.new("int64_t *"), ffi.new("uint64_t *")
            lib.gt_value_uint(value, unsigned)
            return signed[0] if lib.gt_value_int(value, signed) else unsigned[0]
        case lib.GT_FLOAT:
            number = ffi.new("double *")
            lib.gt_value_float(value, number)
            return number[0]
        case lib.GT_TEXT:
            return _content(value).decode(errors="surrogateescape")
        case lib.GT_BYTES:
            return _content(value)
        case lib.GT_LIST:
            return _items(value)
        case lib.GT_MAP:
            return {text(lib.gt_value_key(value, i)): item for i, item in enumerate(_items(value))}
    return None


def _content(value: C) -> bytes:
    size = ffi.new("size_t *")
    return copy_bytes(lib.gt_value_data(value, size), size[0])


def _items(value: C) -> list[Any]:
    return [to_python(lib.gt_value_at(value, i)) for i in range(lib.gt_value_count(value))]


def to_c(arena: C, value: object, depth: int = 0) -> C:
    if depth > _DEEPEST:
        raise ValueError(f"a value is nested more than {_DEEPEST} levels deep")
    if isinstance(value, Mapping):
        made = lib.gt_new_map(arena)
        for key, item in value.items():
            lib.gt_put(made, c_string(key), to_c(arena, item, depth + 1))
    elif isinstance(value, list | tuple):
        made = lib.gt_new_list(arena)
        for item in value:
            lib.gt_push(made, to_c(arena, item, depth + 1))
    else:
        made = _new_scalar(arena, value)
    if not made:
        raise MemoryError
    return made


def _new_scalar(arena: C, value: object) -> C:
    match value:
        case None:
            return lib.gt_new_null(arena)
        case bool():
            return lib.gt_new_bool(arena, value)
        case int():
            return (lib.gt_new_int if value < 0 else lib.gt_new_uint)(arena, value)
        case float():
            return lib.gt_new_float(arena, value)
        case str():
            return _new_text(arena, value)
        case bytes() | bytearray() | memoryview():
            content = bytes(value)
            return lib.gt_new_bytes(arena, content, len(content))
    raise TypeError(f"a {type(value).__name__} cannot be given to a pack")


def _new_text(arena: C, value: str) -> C:
    if "\0" not in value:
        return lib.gt_new_text(arena, value.encode())
    # A C string would end at the NUL, but JSON can spell one.
    quoted, made = json.dumps(value, ensure_ascii=False).encode(), ffi.new("gt_value **")
    status = lib.gt_json_read(arena, quoted, len(quoted), ffi.NULL, ffi.NULL, made, ffi.NULL)
    return made[0] if status == lib.GT_OK else ffi.NULL
