"""Where and when an earthquake began."""

import math
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Event:
    """A hypocentre. Its epicentre is the origin of every local east and north coordinate."""

    latitude: float
    longitude: float
    depth_km: float
    time: datetime | None = None  # UTC; a published model may lack it
    name: str = ""


def moment_magnitude(moment_nm: float) -> float:
    """Mw = (log₁₀ M₀ − 9.1) / 1.5, with M₀ in N m."""
    return (math.log10(moment_nm) - 9.1) / 1.5 if moment_nm > 0 else math.nan
