"""Configurations and units, as data."""

from dataclasses import dataclass

from ._settings import Array, floats


@dataclass(frozen=True)
class Units:
    """The reduced units in SI. One that the settings leave open is ``None``."""

    length: float | None
    """The reference radius a, in m."""
    energy: float | None
    """kT, in J."""
    time: float | None
    """The Brownian time, in s."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Spheres:
    """A copy of a configuration, in reduced units."""

    box: Array
    """The three cell vectors, as rows."""
    positions: Array
    """The centres, N by 3, not wrapped into the box."""
    radii: Array
    charges: Array
    """In e. Where a surface sets the charge, the last one found."""
    forces: Array | None
    """N by 3, if they are known at these positions."""


def spheres_from(arrays: dict[str, bytes]) -> Spheres:
    return Spheres(
        box=floats(arrays["box"], 3, 3),
        positions=floats(arrays["positions"], -1, 3),
        radii=floats(arrays["radii"], -1),
        charges=floats(arrays["charges"], -1),
        forces=floats(arrays["forces"], -1, 3) if "forces" in arrays else None,
    )
