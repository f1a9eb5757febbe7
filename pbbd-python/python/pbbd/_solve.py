"""One solve."""

import json
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from . import _native, _settings
from ._errors import InputError, Warner, by_keyword
from ._settings import Array, PerSphere, Settings, Walls, floats
from ._spheres import Units, spheres_from


class Solution:
    """The results of ``solve``, in reduced units.

    It keeps the field, and works out all but the forces when first asked.
    """

    forces: Array
    """The force on each sphere, N by 3, in kT/a."""
    method: str
    """The method that gave the forces."""
    warnings: list[str]
    units: Units

    def __init__(self, settings: str) -> None:
        self._settings = settings
        self._model = model = _native.Model(settings)
        forces, self.method, self.warnings = model.solve(None)
        self.forces = floats(forces, -1, 3)
        self.units = Units(*model.scales)
        Warner().warn(self.warnings)

    def __repr__(self) -> str:
        return f"<pbbd.Solution for {len(self.forces)} spheres, by {self.method}>"

    @cached_property
    def free_energy(self) -> float:
        """In kT. Its gradient is minus the forces."""
        return self._model.free_energy()

    @cached_property
    def _pressure(self) -> tuple[float, float | None]:
        return self._model.pressure()

    @property
    def pressure(self) -> float:
        """The osmotic pressure in kT/a³, without the spheres' ideal part."""
        return self._pressure[0]

    @property
    def pressure_error(self) -> float | None:
        """An estimate of the error of ``pressure``, if the method has one."""
        return self._pressure[1]

    @cached_property
    def _tensor(self) -> tuple[bytes, float | None] | None:
        return self._model.pressure_tensor()

    @property
    def pressure_tensor(self) -> Array | None:
        """3 by 3, in kT/a³. In a periodic box a third of its trace is ``pressure``."""
        return floats(self._tensor[0], 3, 3) if self._tensor else None

    @property
    def pressure_tensor_error(self) -> float | None:
        """An estimate of the error of its components, if the method has one."""
        return self._tensor[1] if self._tensor else None

    @cached_property
    def wall_pressures(self) -> tuple[float, float] | None:
        """The force per area on the lower and the upper wall of a slit, in kT/a³."""
        return self._model.wall_pressures()

    @cached_property
    def charges(self) -> Array:
        """The charge that each sphere carries, in e."""
        return spheres_from(self._model.spheres()).charges

    @cached_property
    def results(self) -> dict[str, Any]:
        """The interaction's further results, such as ``donnan_potential``."""
        findings = json.loads(self._model.findings())
        return {finding["name"]: finding["value"] for finding in findings}

    def potential(self, points: ArrayLike) -> Array:
        """The potential in kT/e at ``points``, whose last axis holds x, y and z in a.

        It is NaN inside a sphere or a wall. Without salt its mean is zero.
        """
        array = _settings.points(points, "points")
        return floats(self._model.potential(array.tobytes()), *array.shape[:-1])


def solve(
    positions: ArrayLike,
    *,
    box: ArrayLike,
    medium: Settings,
    charge: PerSphere | None = None,
    radius: PerSphere | None = None,
    surface: Settings | None = None,
    walls: Walls | None = None,
    interaction: Settings | None = None,
    **keys: Any,
) -> Solution:
    """Solve for the forces on spheres, as the stages ``particles`` and ``forces`` do.

    A bare number is in reduced units, and text such as ``"50 nm"`` has its own.

    Args:
        positions: The centres, N by 3, in any periodic image.
        box: Three sides, or three cell vectors as rows.
        medium: The solvent and its ions: ``{"bjerrum_length": 0.012, "kappa": 1.5}``.
        charge: In e: one value, or one a sphere.
        radius: One value, or one a sphere. The default is 1.
        surface: The charging law, in place of a constant charge.
        walls: Makes the box a slit, with walls at z = 0 and z = Lz.
        interaction: The method and its accuracy. The default is ``{"type": "auto"}``.
        **keys: Other keys of ``particles``, such as ``types`` and ``species``.

    Raises:
        InputError: A setting is wrong, or spheres overlap.
        RunError: The solve did not converge.
    """
    spheres = _settings.particles(
        positions,
        box,
        charge=charge,
        radius=radius,
        surface=surface,
        walls=walls,
        **keys,
    )
    settings = _settings.pipeline(spheres, medium=medium, interaction=interaction)
    with by_keyword():
        return Solution(settings)


def free_energy_difference(first: Solution, second: Solution) -> tuple[float, float]:
    """The free energy per sphere of ``second`` less that of ``first``, and its error.

    Both are in kT. The two may differ in their boxes and spheres, but not in ``medium``
    or ``interaction``. Each is solved again, at two accuracies.
    """
    if not isinstance(first, Solution) or not isinstance(second, Solution):
        raise TypeError("give two results of `pbbd.solve`")
    if first.units != second.units:
        raise InputError("the units differ; give `medium` one `reference_radius`")
    return difference(first._settings, second._settings)


def difference(first: str, second: str) -> tuple[float, float]:
    """``free_energy_difference`` of two pipelines."""
    one, other = json.loads(first), json.loads(second)
    for key in ("medium", "interaction"):
        if one.get(key) != other.get(key):
            raise InputError(
                f"{key}: it differs between the two, as {one.get(key)} and "
                f"{other.get(key)}; give both the same"
            )
    with by_keyword():
        per_sphere, error, warnings = _native.free_energy_difference(first, second)
    Warner().warn(warnings)
    return per_sphere, error
