"""The finished trials of sweeps, saved one by one so that none is run twice."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Any

from ffi._errors import InputError
from ffi._progress import log


class Journal:
    """A line of JSON for each trial, in a file named after the data and the base config.

    Other inputs have another file, so their rows can never mix, and are not lost either.
    Within a file a trial is known by its key, a digest of the model that it tries, so any
    sweep that holds the same trial finds it. `keys` has one for each of this sweep's numbers.
    """

    def __init__(self, folder: Path, fingerprint: str, keys: Sequence[int]) -> None:
        self.path = folder / ".ffi-journal" / f"{fingerprint}.jsonl"
        self.keys = keys
        if not self.path.exists() and any(self.path.parent.glob("*.jsonl")):
            log.info("The inputs differ from those of the trials saved here; starting afresh")
        with self._opened() as stream:
            self._append(stream, b"\n")  # a kill may have cut the last line short

    def _refusal(self, error: OSError) -> InputError:
        return InputError(
            f"Cannot save trials in {self.path.parent}: {error.strerror}. Make room, or "
            "choose another folder."
        )

    def _opened(self) -> FileIO:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            return self.path.open("ab", buffering=0)
        except OSError as error:
            raise self._refusal(error) from error

    def _append(self, stream: FileIO, line: bytes) -> None:
        try:
            while line:
                line = line[stream.write(line) :]
        except OSError as error:
            raise self._refusal(error) from error

    def add(self, rows: Iterable[tuple[int, dict[str, Any]]], advance: Callable[[], None]) -> None:
        """Save numbered trials as they come, and call `advance` after each."""
        with self._opened() as stream:
            for number, row in rows:
                self._append(stream, json.dumps([self.keys[number], row]).encode("ascii") + b"\n")
                advance()

    def _places(self) -> dict[int, int]:
        """Where in the file each key is first saved, skipping damaged lines."""
        places: dict[int, int] = {}
        place = 0
        with self.path.open("rb") as stream:
            for line in stream:
                with suppress(ValueError, TypeError):
                    key, row = json.loads(line)
                    if "variance" in row or "reason" in row:
                        places.setdefault(key, place)
                place += len(line)
        return places

    def rows(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each of this sweep's saved trials, with its number."""
        places = self._places()
        with self.path.open("rb") as stream:
            for number, key in enumerate(self.keys):
                if key in places:
                    stream.seek(places[key])
                    yield number, json.loads(stream.readline())[1]

    def missing(self) -> tuple[int, Iterator[int]]:
        """How many trials are still to run, and their numbers."""
        places = self._places()
        done = bytes(key in places for key in self.keys)
        return done.count(0), (number for number, saved in enumerate(done) if not saved)
