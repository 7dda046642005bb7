"""The finished trials of sweeps, saved one by one so that none is run twice."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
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
        # A kill may have cut the last line short.
        self._append("\n")

    def _append(self, text: str) -> None:
        try:
            if text == "\n":
                self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as stream:
                stream.write(text.encode("ascii"))
        except OSError as error:
            raise InputError(
                f"Cannot save trials in {self.path.parent}: {error.strerror}. Make room, or "
                "choose another folder."
            ) from error

    def add(self, number: int, row: dict[str, Any]) -> None:
        """Save a trial."""
        self._append(json.dumps([self.keys[number], row]) + "\n")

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
