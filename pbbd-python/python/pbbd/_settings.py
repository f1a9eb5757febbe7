"""Python's values as the settings of a pipeline. The library checks keys and ranges."""

import json
import math
import numbers
import operator
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError

Array = NDArray[np.float64]
Settings = Mapping[str, Any]
PerSphere = ArrayLike | Settings
Walls = Settings | Sequence[Settings]

# Deeper than any pipeline, and so most likely a list that holds itself.
_DEEPEST = 60
_MOST_THREADS = 1024

_threads: int | None = None


def set_threads(count: int | None) -> None:
    """Use so many threads from now on, or one a core for ``None``.

    No result depends on their number.
    """
    global _threads
    _threads = None if count is None else whole(count, "count", 1, _MOST_THREADS)
    _native.set_threads(_threads or 0)


def share_cores(wish: str) -> None:
    """Use one thread, as one of several ranks, unless the user has asked for more."""
    if _threads is None:
        count = int(wish) if wish.isdecimal() else 1
        _native.set_threads(min(max(count, 1), _MOST_THREADS))


def whole(value: int, name: str, least: int, most: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name}: {value!r} is no whole number") from None
    if not least <= number <= most:
        raise InputError(f"{name}: give a number from {least} to {most}, not {number}")
    return number


def plain(value: Any, *place: object) -> Any:
    """``value`` in the types of JSON. An error names the keys that lead to it."""

    def named(cause: str) -> str:
        return f"{'.'.join(map(str, place[:8]))}: {cause}"

    if isinstance(value, str) and value.encode(errors="ignore").decode() != value:
        raise InputError(named(f"{value!r:.60} is not valid Unicode"))
    if value is None or isinstance(value, (str, bool)):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        if abs(int(value)) > sys.float_info.max:
            raise InputError(named("the number is too large"))
        return int(value)
    if isinstance(value, numbers.Real):
        if not math.isfinite(value):
            raise InputError(named(f"{value} is not a finite number"))
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if len(place) > _DEEPEST:
        raise InputError(named("lists and dicts are nested too deep"))
    if isinstance(value, Mapping):
        return {str(key): plain(item, *place, key) for key, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [plain(item, *place, index) for index, item in enumerate(value)]
    if hasattr(value, "units") or hasattr(value, "unit"):
        # NumPy would drop the unit of a quantity of pint, astropy or unyt.
        raise TypeError(named('give a value with a unit as text, such as "50 nm"'))
    if hasattr(value, "__array__"):
        array = np.asanyarray(value)
        if np.ma.is_masked(array):
            raise InputError(named("some values are masked"))
        if array.dtype.kind == "f":
            array = array.astype(np.float64)
        if array.dtype.kind in "fiu" and np.isfinite(array).all():
            return array.tolist()
        if array.dtype.kind in "fbUO":
            return plain(array.tolist(), *place)
    raise TypeError(named(f"a {type(value).__name__} is no number, text, list or dict"))


def given(**keywords: Any) -> dict[str, Any]:
    """The keywords that are not ``None``, in the types of JSON."""
    return {
        key: plain(value, key) for key, value in keywords.items() if value is not None
    }


def stage(tag: str, /, **keywords: Any) -> dict[str, Any]:
    if "type" in keywords:
        raise TypeError("there is no keyword `type`")
    return {"type": tag, **given(**keywords)}


def particles(positions: ArrayLike, box: ArrayLike, **keywords: Any) -> dict[str, Any]:
    """The stage that places the spheres."""
    settings = stage("particles", positions=positions, box=box, **keywords)
    rows = settings.get("positions")
    if not isinstance(rows, list) or not rows or not all(map(_is_triple, rows)):
        raise InputError("positions: give one row of x, y and z for each sphere")
    if _is_upright(settings.get("box")):
        settings["box"] = [settings["box"][axis][axis] for axis in range(3)]
    return settings


def _is_upright(rows: Any) -> bool:
    return (
        _is_triple(rows)
        and all(map(_is_triple, rows))
        and all(rows[i][j] == 0 for i in range(3) for j in range(3) if i != j)
    )


def _is_triple(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 3


def pipeline(*stages: Settings, interaction: Settings | None, **keywords: Any) -> str:
    """The JSON of a pipeline whose default interaction is ``auto``."""
    chosen = {"type": "auto"} if interaction is None else interaction
    return json.dumps({**given(interaction=chosen, **keywords), "stages": stages})


def points(values: ArrayLike, name: str) -> Array:
    """Finite floats whose last axis holds x, y and z."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name}: the rows differ in length") from None
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name}: give real numbers, not {array.dtype}")
    if array.shape[-1:] != (3,):
        raise InputError(f"{name}: the shape {array.shape} must end in 3, for x, y, z")
    if not np.isfinite(array).all():
        raise InputError(f"{name}: some are not finite")
    return array.astype(np.float64, copy=False)


def floats(data: bytes, *shape: int) -> Array:
    """A new array from the library's bytes."""
    return np.frombuffer(data, dtype=np.float64).reshape(shape).copy()
