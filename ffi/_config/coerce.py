"""Letting public functions take a config or its path."""

from ffi._config.load import load_config
from ffi._config.schema import Config
from ffi._types import PathLike


def as_config(config: Config | PathLike) -> Config:
    """The config itself, or the one in a file."""
    return config if isinstance(config, Config) else load_config(config)
