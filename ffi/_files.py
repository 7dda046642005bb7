"""Writing files so that a failure leaves earlier ones whole."""

import csv
import hashlib
import math
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ffi._errors import InputError
from ffi._types import PathLike

MANIFEST = ".ffi-files"


def check_output_folder(folder: PathLike) -> None:
    """Refuse a folder that cannot be written, before any work is spent on its contents."""
    existing = next(p for p in (Path(folder), *Path(folder).absolute().parents) if p.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file. Give a folder for the output.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is read-only. Choose another folder for the output.")


@contextmanager
def _scratch(folder: Path, target: Path) -> Iterator[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".ffi-partial-", dir=folder))
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. Make room or choose another place."
        ) from error


@contextmanager
def atomic_file(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same name, which replaces `path` if the block succeeds."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give a file name for the output.")
    with _scratch(target.parent, target) as scratch:
        yield scratch / target.name
        (scratch / target.name).replace(target)


@contextmanager
def atomic_folder(
    folder: PathLike, manifest: str = MANIFEST, overwrite: bool = True
) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` if the block succeeds.

    Files from the previous write under the same `manifest` go, so that two results never mix.
    Other files stay; without `overwrite`, one that is in the way is an error.
    """
    target = Path(folder)
    check_output_folder(target)
    with _scratch(target, target) as scratch:
        new, old = scratch / "new", scratch / "old"
        new.mkdir()
        yield new
        names, earlier = _file_names(new), []
        with suppress(FileNotFoundError):
            earlier = (target / manifest).read_text(encoding="utf-8").splitlines()
        for name in sorted(set(names) - set(earlier)):
            if not overwrite and (target / name).exists():
                raise InputError(f"{target / name} would be replaced. Choose another folder.")
        (new / manifest).write_text("\n".join(names), encoding="utf-8")
        _swap(target, new, old, [*names, manifest], earlier)


def _file_names(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _swap(target: Path, new: Path, old: Path, names: list[str], earlier: list[str]) -> None:
    inside = [n for n in earlier if not Path(n).is_absolute() and ".." not in Path(n).parts]
    moves = [(target / n, old / n) for n in sorted({*inside, *names}) if (target / n).is_file()]
    moves += [(new / n, target / n) for n in names]
    done = []
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            source.replace(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.replace(source)
        raise
    for emptied in {(target / n).parent for n in inside} - {target}:
        with suppress(OSError):
            emptied.rmdir()


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula.
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return "" if value is None else str(value)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write UTF-8 CSV in which text stays text, and a missing number is an empty cell."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([_cell(value) for value in row] for row in rows)


def safe_name(text: str) -> str:
    """Users' text as one harmless part of a file name."""
    return re.sub(r"[^\w-]", "_", text)


def checksum(path: Path) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
