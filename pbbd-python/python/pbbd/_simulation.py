"""Brownian dynamics, step by step."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from numpy.typing import ArrayLike

from . import _native, _settings
from ._errors import Warner, by_keyword
from ._progress import Listener, Progress
from ._settings import Array, PerSphere, Settings, Walls, floats
from ._spheres import Spheres, Units, spheres_from

_MOST_STEPS = 1 << 53
# The stiffness of fewer steps is too uncertain to judge `dt` by.
_FIRST_JUDGED_STEP = 16


class Simulation:
    """Spheres that move by Brownian dynamics, with the same steps as a pipeline's.

    The spheres and the forces are given as to ``solve``. All arrays are copies, in
    reduced units.

    Args:
        dt: The length of a step. By default a short trial run chooses it.
        seed: All random numbers follow from this.
        **keys: Other keys of the stage ``brownian``, such as ``integrator``,
            ``mobility`` and ``external``.
    """

    units: Units

    def __init__(
        self,
        positions: ArrayLike,
        *,
        box: ArrayLike,
        medium: Settings | None = None,
        charge: PerSphere | None = None,
        radius: PerSphere | None = None,
        surface: Settings | None = None,
        walls: Walls | None = None,
        types: Sequence[str] | None = None,
        species: Sequence[Settings] | None = None,
        interaction: Settings | None = None,
        dt: float | str | None = None,
        seed: int = 0,
        **keys: Any,
    ) -> None:
        spheres = _settings.particles(
            positions,
            box,
            charge=charge,
            radius=radius,
            surface=surface,
            walls=walls,
            types=types,
            species=species,
        )
        if "steps" in keys:
            raise TypeError("steps: give their number to `run`")
        dynamics = _settings.stage("brownian", dt=dt, **keys)
        settings = _settings.pipeline(
            spheres, dynamics, medium=medium, interaction=interaction, seed=seed
        )
        with by_keyword():
            self._start(settings)

    @classmethod
    def from_pipeline(cls, pipeline: Settings) -> "Simulation":
        """Start the ``brownian`` that ends a dict's ``stages``, without taking a step.

        The stage before it makes the spheres, as ``lattice``, ``random`` or ``read`` do.
        """
        if not isinstance(pipeline, Mapping):
            raise TypeError(f"pipeline: give a dict, not {pipeline!r:.60}")
        simulation = cls.__new__(cls)
        simulation._start(json.dumps(_settings.plain(pipeline)))
        return simulation

    def _start(self, settings: str) -> None:
        self._native = _native.Simulation(settings)
        self.units = Units(*self._native.scales)
        self._warner, self._warned_of_dt = Warner(), False
        self._warner.warn(self._native.first_warnings)

    def step(self, steps: int = 1) -> None:
        """Take one step, or so many, and show no progress."""
        self.run(steps, progress=False)

    def run(self, steps: int, *, progress: Progress = True) -> None:
        """Take so many steps. After Ctrl-C it stands at a whole step, and can go on.

        ``progress`` is as for ``pbbd.run``.
        """
        count = _settings.whole(steps, "steps", 0, _MOST_STEPS)
        with closing(Listener(progress)) as listener:
            warnings, of_dt = self._native.run(count, listener)
        if of_dt and not self._warned_of_dt and self.steps >= _FIRST_JUDGED_STEP:
            self._warned_of_dt = True
            warnings.append(of_dt)
        self._warner.warn(warnings)

    @property
    def positions(self) -> Array:
        """The centres, N by 3, not wrapped into the box."""
        return floats(self._native.state()[0], -1, 3)

    @property
    def forces(self) -> Array:
        """The forces at the present positions, N by 3."""
        return floats(self._native.state()[1], -1, 3)

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return self._native.state()[2]

    @property
    def time(self) -> float:
        """The time since the start."""
        return self._native.state()[3]

    @property
    def dt(self) -> float:
        """The length of a step."""
        return self._native.state()[4]

    @property
    def spheres(self) -> Spheres:
        """The box, and the spheres with their radii and present charges."""
        return spheres_from(self._native.spheres())

    @property
    def free_energy(self) -> float:
        """In kT, without the external forces. After ``restore`` it needs a step."""
        return self._native.free_energy()

    def save(self) -> bytes:
        """All that has changed since the start."""
        return self._native.save()

    def restore(self, saved: bytes) -> None:
        """Go on from a ``save`` of a simulation with the same settings, to the last bit."""
        self._native.restore(bytes(memoryview(saved)))
