"""The one list of the kinds of data.

Kinds are plug-ins: each may use any part of ffi below the jobs, and the rest of ffi reaches them
only through this list.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ffi._kinds.protocol import Kind

# Modules that each hold a `KIND`, in the order in which results list them.
KINDS: tuple[str, ...] = (
    "ffi._kinds.body_waves",
    "ffi._kinds.surface_waves",
    "ffi._kinds.near_field",
    "ffi._kinds.offsets",
)


def kinds() -> "tuple[Kind, ...]":
    """Every kind of data."""
    return _loaded(KINDS)


@cache
def _loaded(names: tuple[str, ...]) -> "tuple[Kind, ...]":
    return tuple(import_module(name).KIND for name in names)


def label_of(name: str) -> str:
    """What people call the data that a summary lists under `name`."""
    return next((kind.labels[name] for kind in kinds() if name in kind.labels), name)
