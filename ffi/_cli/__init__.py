"""The ``ffi`` command: a thin layer over the public functions."""

import atexit
import gc
import logging
import os
import sys
from typing import Annotated

import typer

import ffi
from ffi._cli import dispersion, fetch, ground, inspect, invert, refine, start
from ffi._errors import InputError, SolverError
from ffi._progress import log

_OBJECTS_PER_COLLECTION = 30_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    *(start.example, start.init, fetch.fetch, start.check),
    *(invert.run, invert.sweep, refine.refine, invert.synth, invert.resolution, invert.uncertainty),
    *(inspect.show, inspect.plot, inspect.export),
    *(ground.shaking, ground.site, ground.hazard, dispersion.dispersion),
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ffi {ffi.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Find where, when and how much a fault slipped.

    Try: ffi example bingol2003-synthetic demo && ffi run demo/config.toml -o demo/result
    """
    log.setLevel(logging.WARNING if quiet else logging.INFO)


def main() -> None:
    """Run the command line. Bad input ends with status 2, and any other failure with 1."""
    # Idle BLAS threads would otherwise spin for 0.1 s after every call.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
    # Most objects here come from imports and live to the end, so looking for cycles is waste.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    log.addHandler(handler)
    try:
        app(prog_name="ffi")
    except (InputError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        sys.exit("error: out of memory. Use fewer subfaults, windows or workers.")
    finally:
        log.removeHandler(handler)
