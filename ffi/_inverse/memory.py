"""What a problem will cost in memory and time."""

import math

from ffi._errors import InputError
from ffi._inverse.laplacian import fineness
from ffi._inverse.spectrum import LEAST_MERGE, most_columns
from ffi._machine import memory_bytes
from ffi._source.source import Source

INTERPRETER_BYTES = 170e6
_SMALL, _LARGEST_DENSE = 1500, 6000  # unknowns
DENSE_RANK = 0.4  # of the unknowns; beyond it, the normal matrix is the quicker way
_USUAL_SMOOTHING, _USUAL_RANK = 0.3, 450
_FLOPS = 2.5e10
_SPLITTING_FACTORS = 450  # fitted to Illapel on 11,200 and 50,400 unknowns


def is_small(unknowns: int) -> bool:
    """Whether the normal matrix is the quickest way at any smoothing."""
    return unknowns <= _SMALL


def dense_fits(unknowns: int) -> bool:
    """Whether the normal matrix and its factor may be formed where they would be quicker."""
    return unknowns <= _LARGEST_DENSE


def likely_rank(source: Source, smoothing: float) -> float:
    """About how many directions the data outweigh a smoothing in. It goes as its −2/5th power."""
    unknowns = math.prod(source.shape)
    usual = _USUAL_SMOOTHING * fineness(source) / max(smoothing, 1e-6)
    return min(_USUAL_RANK * usual**0.4, 0.75 * most_columns(unknowns), unknowns)


def solver_bytes(source: Source, smoothing: float, samples: float = math.inf) -> float:
    """The normal matrix and a factor; or the spectrum, as it is merged and then factored."""
    unknowns, rank = math.prod(source.shape), min(likely_rank(source, smoothing), samples)
    if is_small(unknowns) or (dense_fits(unknowns) and rank > DENSE_RANK * unknowns):
        return 8 * 2.2 * unknowns**2
    held = min(max(2 * rank, LEAST_MERGE), most_columns(unknowns), samples)
    return 8 * (unknowns * (held + rank) + 2 * held**2)


def solver_s(source: Source, smoothing: float, samples: float) -> float:
    """The seconds that one aligned solution takes on a usual core."""
    unknowns, rank = math.prod(source.shape), min(likely_rank(source, smoothing), samples)
    if is_small(unknowns):
        return (samples + 2 * unknowns) * unknowns**2 / _FLOPS
    return unknowns * rank * (3 * samples + 15 * rank) / _FLOPS


def splitting_s(source: Source) -> float:
    """What it adds to pull the subfaults' moment down, which widens a large problem's band."""
    windows, _, directions = source.shape
    unknowns = math.prod(source.shape)
    if directions == 1 or dense_fits(unknowns):
        return 0.0
    band = windows * directions * max(min(segment.shape) for segment in source.fault.segments)
    return _SPLITTING_FACTORS * unknowns * band**2 / _FLOPS


def require_memory(source: Source, array_bytes: float) -> None:
    """Refuse a problem whose arrays cannot fit."""
    needed = INTERPRETER_BYTES + array_bytes
    if array_bytes > INTERPRETER_BYTES and needed > memory_bytes():
        raise InputError(
            f"{math.prod(source.shape):,} unknowns need about {needed / 2**30:,.0f} GiB of memory, "
            f"and this machine has {memory_bytes() / 2**30:.0f}. Lower fault.subfaults or "
            "rupture.windows, or fix the rake."
        )
