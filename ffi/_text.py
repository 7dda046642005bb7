"""Decoding the text files that users write."""

from pathlib import Path

from ffi._errors import InputError


def read_text(path: Path, what: str) -> str:
    """The text of a file. `what` names its role in messages, such as "station table"."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read the {what} {path}: {error}.") from error
