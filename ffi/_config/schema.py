"""The whole config."""

import glob
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PrivateAttr, ValidationError, model_validator

from ffi._config.data import DataTable
from ffi._config.fields import Table
from ffi._config.keys import assign, flatten, lookup
from ffi._config.messages import explain
from ffi._config.model import EarthTable, EventTable, FaultTable, RuptureTable, SegmentTable
from ffi._config.study import InversionTable, SyntheticTable, UncertaintyTable
from ffi._errors import InputError
from ffi._types import PathLike

MODEL_TABLES = ("event", "fault", "segments", "rupture", "earth")


class Config(Table):
    """A validated study. Its attributes mirror the TOML tables, and never change."""

    event: EventTable
    fault: FaultTable
    segments: dict[str, SegmentTable] = Field(default_factory=dict)
    rupture: RuptureTable | None = None
    earth: EarthTable = Field(default_factory=EarthTable)
    data: DataTable
    inversion: InversionTable = Field(default_factory=InversionTable)
    synthetic: SyntheticTable | None = None
    uncertainty: UncertaintyTable = Field(default_factory=UncertaintyTable)
    sweep: dict[str, Any] = Field(default_factory=dict)
    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @model_validator(mode="after")
    def _timed(self) -> Self:
        if self.data.phases and self.rupture is None:
            raise ValueError("body waves need a [rupture] table")
        return self

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any], folder: PathLike = ".") -> Self:
        """A config from nested dictionaries, with paths relative to `folder`."""
        try:
            config = cls.model_validate(tables)
        except ValidationError as error:
            raise InputError(explain(error, cls)) from None
        config._folder = Path(folder).absolute()
        return config

    @property
    def folder(self) -> Path:
        """What the config's paths are relative to."""
        return self._folder

    def locate(self, name: str) -> Path:
        """The file that a path in the config refers to."""
        return self._folder / Path(name).expanduser()

    def to_dict(self) -> dict[str, Any]:
        """Nested dictionaries, with every default filled in."""
        return self.model_dump(exclude_none=True)

    def get(self, key: str) -> Any:
        """The value of a dotted key such as "fault.strike"; None if it is not set."""
        return lookup(self.to_dict(), key)

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values for dotted keys. None restores a key's default.

        The earthquake behind synthetic records stays as it was.
        """
        tables = self.to_dict()
        changes = flatten(changes)
        hold_truth(tables, changes)
        for key, value in changes.items():
            assign(tables, key, value)
        return self.from_dict(tables, self._folder)

    def to_toml(self, changes: Mapping[str, Any] | None = None) -> str:
        """TOML that repeats this study from any folder: its paths are made absolute.

        `changes` are dotted keys to write as they are given.
        """
        import tomli_w

        tables = self.to_dict()
        data = tables["data"]
        for key in ("waveforms", "responses"):
            data[key] = [self._absolute_glob(pattern) for pattern in data[key]]
        synthetic = tables.get("synthetic", {})
        files = [(data, "stations"), (synthetic, "model")]
        files += [(table, "file") for table in (*data["gnss"], *data["insar"])]
        for earth in (tables["earth"], synthetic.get("truth", {}).get("earth", {})):
            files += [(earth, key) for key in ("crust", "receiver_crust", "travel_times")]
        for table, key in files:
            if isinstance(table.get(key), str) and self.locate(table[key]).exists():
                table[key] = str(self.locate(table[key]))
        for key, value in (changes or {}).items():
            assign(tables, key, value)
        return tomli_w.dumps({name: table for name, table in tables.items() if table})

    def _absolute_glob(self, pattern: str) -> str:
        if self.locate(pattern).exists():
            return str(self.locate(pattern))
        return str(glob.escape(str(self._folder)) / Path(pattern).expanduser())


def hold_truth(tables: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Copy the model tables that are about to change into ``synthetic.truth``.

    Otherwise the synthetic earthquake would follow each change, and a wrong model would fit.
    """
    synthetic = tables.get("synthetic")
    if not isinstance(synthetic, dict) or not isinstance(synthetic.get("truth", {}), dict):
        return
    for name in MODEL_TABLES:
        if any(key.split(".")[0] == name for key in changes):
            synthetic.setdefault("truth", {}).setdefault(name, tables.get(name, {}))
