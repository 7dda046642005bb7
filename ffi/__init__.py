"""Finite-fault inversion of teleseismic P and SH records, GNSS and InSAR.

The names in `__all__`, and the figures in `ffi.plot`, are the public interface. Each is
imported when first used, which keeps ``import ffi`` and ``ffi --help`` quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_MODULES = {
    "_config.load": ["load_config"],
    "_config.schema": ["Config"],
    "_errors": ["InputError", "SolverError"],
    "_formats.export": ["export_model"],
    "_formats.open": ["load", "load_model", "load_result"],
    "_formats.summary": ["summarize"],
    "_greens.static": ["surface_displacement"],
    "_result": ["Result", "SweepResult"],
    "_setup.examples": ["copy_example", "list_examples"],
    "_setup.fetch": ["fetch"],
    "_setup.init": ["init_config"],
    "_source.compare": ["slip_correlation"],
    "_source.model": ["SlipModel"],
    "_source.timing": ["moment_rate"],
    "_study.check": ["check"],
    "_study.resolution": ["resolution"],
    "_study.run": ["invert"],
    "_study.save": ["save_result"],
    "_study.sweep": ["sweep"],
    "_study.synth": ["synthesize"],
    "_study.uncertainty": ["uncertainty"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    from ffi import plot as plot
    from ffi._config.load import load_config as load_config
    from ffi._config.schema import Config as Config
    from ffi._errors import InputError as InputError
    from ffi._errors import SolverError as SolverError
    from ffi._formats.export import export_model as export_model
    from ffi._formats.open import load as load
    from ffi._formats.open import load_model as load_model
    from ffi._formats.open import load_result as load_result
    from ffi._formats.summary import summarize as summarize
    from ffi._greens.static import surface_displacement as surface_displacement
    from ffi._result import Result as Result
    from ffi._result import SweepResult as SweepResult
    from ffi._setup.examples import copy_example as copy_example
    from ffi._setup.examples import list_examples as list_examples
    from ffi._setup.fetch import fetch as fetch
    from ffi._setup.init import init_config as init_config
    from ffi._source.compare import slip_correlation as slip_correlation
    from ffi._source.model import SlipModel as SlipModel
    from ffi._source.timing import moment_rate as moment_rate
    from ffi._study.check import check as check
    from ffi._study.resolution import resolution as resolution
    from ffi._study.run import invert as invert
    from ffi._study.save import save_result as save_result
    from ffi._study.sweep import sweep as sweep
    from ffi._study.synth import synthesize as synthesize
    from ffi._study.uncertainty import uncertainty as uncertainty
else:

    def __getattr__(name: str) -> Any:
        if name == "plot":
            return importlib.import_module("ffi.plot")
        if name not in _HOMES:
            raise AttributeError(f"module 'ffi' has no attribute '{name}'")
        return getattr(importlib.import_module(f"ffi.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "plot"]
