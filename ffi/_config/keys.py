"""Dotted keys, such as "fault.strike" or "data.insar.0.weight", in nested tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ffi._errors import InputError

# Setting one of these places the fault, so the other must give way.
_RIVALS = {
    "fault.top_depth_km": "hypocenter_down_dip_km",
    "fault.hypocenter_down_dip_km": "top_depth_km",
}


def plain(value: Any) -> Any:
    """A value with NumPy's types, tuples, ranges and paths turned into TOML's."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return value.__fspath__() if hasattr(value, "__fspath__") else value


def flatten(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as one table of dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in tables.items():
        if isinstance(value, Mapping) and value:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = plain(value)
    return flat


def lookup(tables: Any, key: str) -> Any:
    """The value under a dotted key, or None."""
    for part in key.split("."):
        if isinstance(tables, list | tuple) and tables and not part.isdecimal():
            tables = tables[0]
        if isinstance(tables, list | tuple) and part.isdecimal() and int(part) < len(tables):
            tables = tables[int(part)]
        elif isinstance(tables, Mapping):
            tables = tables.get(part)
        else:
            return None
    return plain(tables)


def assign(tables: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key, or remove it if `value` is None. Inner tables are copied, not changed.

    In a list of tables, a number picks one and no number means all of them.
    """
    parts = key.split(".")
    if parts[0] == "sweep" and ".".join(parts[1:]) in tables.get("sweep", {}):
        parts = ["sweep", ".".join(parts[1:])]
    changed = _assigned(tables, parts, value, key)
    tables.clear()
    tables.update(changed)
    if key in _RIVALS and value is not None:
        tables["fault"].pop(_RIVALS[key], None)


def _assigned(node: Any, parts: list[str], value: Any, key: str) -> Any:
    if not parts:
        return value
    head, *rest = parts
    if isinstance(node, list | tuple):
        if not head.isdecimal() and node:
            return [_assigned(item, parts, value, key) for item in node]
        if not head.isdecimal() or int(head) > len(node):
            raise InputError(f"{key}: the list has {len(node)} entries. Number them from 0.")
        items = list(node) if int(head) < len(node) else [*node, None]
        items[int(head)] = _assigned(items[int(head)], rest, value, key)
        return [item for item in items if item is not None]
    if node is None and head == "0":
        return [_assigned(None, rest, value, key)]
    if node is not None and not isinstance(node, dict):
        raise InputError(f"{key}: there is a value, not a table, before '{head}'. Shorten the key.")
    table = dict(node or {})
    if value is not None or head in table:
        table[head] = _assigned(table.get(head), rest, value, key)
    return {name: item for name, item in table.items() if item is not None}
