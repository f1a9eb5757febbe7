"""What one rank of LAMMPS knows of the box and the atoms."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _settings
from ._errors import InputError
from ._settings import Array

# The spheres that stand for the types lie so far apart that none overlaps another.
_APART = 1e4


@dataclass
class Arrays:
    """The argument of the library's ``Subdomain``."""

    edges: list[list[float]]
    is_slit: bool
    corner: list[float]
    lower: list[float]
    upper: list[float]
    own: int
    ids: bytes
    types: bytes
    positions: bytes
    radii: bytes | None
    charges: bytes | None

    def deepest(self, reach: float) -> tuple[float, float]:
        """How far beyond the region a ghost lies, and how far within it an own atom
        does that the next rank must know."""
        edges, lower, upper = map(np.array, (self.edges, self.lower, self.upper))
        inverse = np.linalg.inv(edges)
        widths = 1 / np.linalg.norm(inverse, axis=0)
        places = (np.frombuffer(self.positions).reshape(-1, 3) - self.corner) @ inverse
        inside = np.hstack([(places - lower) * widths, (upper - places) * widths])
        is_shared = np.tile(upper - lower < 1 - 1e-9, 2)
        if self.is_slit:
            is_shared[[2, 5]] = lower[2] > 1e-9, upper[2] < 1 - 1e-9
        own, ghosts = np.split(inside[:, is_shared], [self.own])
        return -ghosts.min(initial=0), own[own < reach].max(initial=0)


class Reader:
    """Reads the atoms, with their radii and charges unless their types fix those."""

    def __init__(self, lmp: Any, keys: dict[str, Any], any_charged: bool) -> None:
        self._lmp, self._is_slit = lmp, "walls" in keys
        count = lmp.extract_setting("ntypes")
        self._sources: dict[str, str | Array | None] = {}
        has_radii = lmp.extract_setting("radius_flag") == 1
        for key, name, has in (
            ("radius", "radius", has_radii),
            ("charge", "q", any_charged),
        ):
            source: str | Array | None = None
            if key not in keys and "species" not in keys and has:
                source = name
            elif isinstance(keys.get(key), list):
                source = self._by_id(key, keys[key])
            if source is not None:
                keys[key] = 1.0
            self._sources[key] = source
        if not {"charge", "species", "surface", "walls"} & keys.keys():
            raise InputError(
                "charge: there is none; give `charge`, or set that of the atoms"
            )
        by_type = any(isinstance(keys.get(k), Mapping) for k in self._sources)
        if by_type or "species" in keys:
            keys.setdefault("types", [str(1 + index) for index in range(count)])
        if (
            not isinstance(keys.get("types", []), list)
            or len(keys.get("types", range(count))) != count
        ):
            raise InputError(f"types: give one name for each of the {count} atom types")
        centres = [[_APART * (index + 0.5), 0, _APART / 2] for index in range(count)]
        self.pattern = _settings.particles(
            centres, [_APART * count, _APART, _APART], **keys
        )
        """The stage that places one sphere of each type."""

    def _by_id(self, key: str, values: list[Any]) -> Array:
        count = self._lmp.get_natoms()
        if len(values) != count or not all(isinstance(x, (int, float)) for x in values):
            raise InputError(
                f"{key}: give one value, a dict by atom type, or one number for each of "
                f"the {count} atoms in the order of their IDs"
            )
        return np.array(values, dtype=np.float64)

    def read(self, with_ghosts: bool) -> Arrays:
        lmp = self._lmp
        low, high, xy, yz, xz, periodic, _ = lmp.extract_box()
        if periodic != [1, 1, not self._is_slit]:
            raise InputError(
                "the box must be periodic, but for z between `walls`; use "
                "`boundary p p p`, or `boundary p p f` with `walls`"
            )
        x, y, z = sides = np.subtract(high, low)
        if lmp.extract_setting("triclinic"):
            lower, upper = map(lmp.extract_global, ("sublo_lambda", "subhi_lambda"))
        else:
            ends = map(lmp.extract_global, ("sublo", "subhi"))
            lower, upper = ((np.subtract(end, low) / sides).tolist() for end in ends)
        own = lmp.extract_setting("nlocal")
        count = own + with_ghosts * lmp.extract_setting("nghost")
        ids = column(lmp, "id", count).astype(np.uint64)

        def values(source: str | Array | None) -> bytes | None:
            if isinstance(source, np.ndarray):
                if ids.max(initial=0) > len(source):
                    raise InputError("a list by atom needs IDs that count from 1")
                return source[ids.astype(np.intp) - 1].tobytes()
            return source if source is None else column(lmp, source, count).tobytes()

        return Arrays(
            edges=[[x, 0, 0], [xy, y, 0], [xz, yz, z]],
            is_slit=self._is_slit,
            corner=low,
            lower=lower,
            upper=upper,
            own=own,
            ids=ids.tobytes(),
            types=column(lmp, "type", count).tobytes(),
            positions=column(lmp, "x", count).tobytes(),
            radii=values(self._sources["radius"]),
            charges=values(self._sources["charge"]),
        )


def column(lmp: Any, name: str, count: int) -> Any:
    """A view of one property of the first so many atoms."""
    return lmp.numpy.extract_atom(name, nelem=count) if count else np.empty(0)
