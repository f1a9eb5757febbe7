"""A calculator for the Atomic Simulation Environment. It needs ``pbbd[ase]``."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from . import _native, _settings
from ._errors import InputError, Warner, by_keyword
from ._settings import Array, PerSphere, Settings, Walls, floats
from ._solve import difference
from ._spheres import spheres_from

try:
    from ase import Atoms
    from ase.calculators.calculator import (
        Calculator,
        PropertyNotImplementedError,
        all_changes,
    )
    from ase.stress import full_3x3_to_voigt_6_stress
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "pbbd.ase needs ASE; install it with `pip install ase`", name=missing.name
    ) from missing

__all__ = ["PoissonBoltzmann"]

_ANGSTROM = 1e-10
_ELECTRONVOLT = 1.602176634e-19
# A bare radius below this share of the reference radius was hardly meant in Å.
_DOUBTFUL_RADIUS = 0.05

_State = dict[str, bytes]


class PoissonBoltzmann(Calculator):
    """The free energy, forces and stress of charged spheres, one at each atom.

    It takes the keywords of ``pbbd.solve``, and starts each solve from the last field.
    Without ``charge`` or ``radius`` it takes the atoms' initial charges and their array
    ``radius``. A dict of charges or radii goes by chemical symbol.

    With a ``medium`` in bare numbers, ASE's lengths are in a and its energies in kT.
    With a ``temperature`` they are in Å and eV, and so is a bare ``radius``. Bare numbers
    within ``medium``, ``surface``, ``walls`` and ``interaction`` stay reduced, with the
    largest radius for a unless ``medium`` has a ``reference_radius``.

    The stress is minus the pressure tensor, without the spheres' ideal part.
    """

    implemented_properties: ClassVar[list[str]] = [
        "energy",
        "free_energy",
        "forces",
        "stress",
        "charges",
    ]
    atoms: Atoms | None
    results: dict[str, Any]
    _forces: Array

    def __init__(
        self,
        *,
        medium: Settings,
        charge: PerSphere | None = None,
        radius: PerSphere | None = None,
        surface: Settings | None = None,
        walls: Walls | None = None,
        interaction: Settings | None = None,
        atoms: Atoms | None = None,
        **keys: Any,
    ) -> None:
        self._model: _native.Model | None = None
        self._settings = self._model_settings = ""
        self._solved: _State | None = None
        self._length = self._energy = 1.0
        self._warner = Warner()
        super().__init__(atoms=atoms)
        self.set(medium=medium, charge=charge, radius=radius, surface=surface)
        self.set(walls=walls, interaction=interaction, **keys)

    def __getstate__(self) -> dict[str, Any]:
        """A copy leaves the field behind, and solves anew."""
        return {**vars(self), "_model": None, "_solved": None}

    def set(self, **keywords: Any) -> dict[str, Any]:
        """Change some of the settings, and give those that have changed."""
        plain = {key: _settings.plain(value, key) for key, value in keywords.items()}
        changed = {k: v for k, v in plain.items() if self.parameters.get(k) != v}
        if changed:
            self.parameters.update(changed)
            self._solved = None
            self.reset()
        return changed

    def check_state(self, atoms: Atoms, tol: float = 1e-15) -> list[str]:
        """What has changed since the last solve, the array ``radius`` included."""
        known = None if self.atoms is None else _state(self.atoms)
        return _changes(known, _state(atoms))

    def calculate(
        self,
        atoms: Atoms | None = None,
        properties: Sequence[str] = ("energy",),
        system_changes: Sequence[str] = tuple(all_changes),
    ) -> None:
        """Solve if the atoms have changed, and work out the ``properties``."""
        atoms = self.atoms if atoms is None else atoms
        if atoms is None:
            raise InputError("there are no atoms to solve for")
        # ASE forgets its atoms at every change, so the last solve's are kept apart.
        state, model = _state(atoms), self._model
        changes = _changes(self._solved, state)
        if changes or model is None:
            with by_keyword():
                model = self._solve(atoms, only_moved=changes == ["positions"])
        if self.atoms is None:
            self.atoms = atoms.copy()
        self._solved = state
        results = self.results
        results["forces"] = self._forces
        if "energy" in properties or "free_energy" in properties:
            results["energy"] = model.free_energy() * self._energy
            results["free_energy"] = results["energy"]
        if "charges" in properties:
            results["charges"] = spheres_from(model.spheres()).charges
        if "stress" in properties:
            tensor = model.pressure_tensor()
            if tensor is None:
                raise PropertyNotImplementedError("this interaction gives no stress")
            stress = floats(tensor[0], 3, 3) * -(self._energy / self._length**3)
            results["stress"] = full_3x3_to_voigt_6_stress(stress)

    def free_energy_difference(
        self, first: Atoms, second: Atoms
    ) -> tuple[float, float]:
        """The energy per sphere of ``second`` less that of ``first``, and its error."""
        # A calculator of its own leaves this one's field alone.
        other, settings = PoissonBoltzmann(**self.parameters), []
        with by_keyword():
            for atoms in (first, second):
                other._place(atoms)
                settings.append(other._settings)
        per_sphere, error = difference(*settings)
        return per_sphere * other._energy, error * other._energy

    def _solve(self, atoms: Atoms, only_moved: bool) -> _native.Model:
        # If this fails, nothing may pass for the results of these atoms or the last.
        model = self._model if only_moved else None
        self.atoms, self.results, self._solved = None, {}, None
        if model is None:
            model, moved = self._place(atoms), None
        else:
            positions = _settings.points(atoms.positions, "positions")
            moved = (positions / self._length).tobytes()
        forces, _, warnings = model.solve(moved)
        self._forces = floats(forces, -1, 3) * (self._energy / self._length)
        self._warner.warn(warnings)
        return model

    def _place(self, atoms: Atoms) -> _native.Model:
        keys = self._sphere_keys(atoms)
        medium, interaction = keys.pop("medium", {}), keys.pop("interaction", None)
        in_laboratory = isinstance(medium, dict) and bool(medium.get("temperature"))
        self._length = 1.0
        if in_laboratory:
            medium = self._fix_length(medium, keys)
        spheres = _settings.particles(
            atoms.positions / self._length, atoms.cell.array / self._length, **keys
        )
        settings = _settings.pipeline(spheres, medium=medium, interaction=interaction)
        model_settings = _settings.pipeline(medium=medium, interaction=interaction)
        if self._model is None or model_settings != self._model_settings:
            self._model, self._model_settings = _native.Model(settings), model_settings
        else:
            self._model.place(settings)
        self._settings = settings
        length, energy, _ = self._model.scales
        if length and not in_laboratory:
            raise InputError(
                "medium: with laboratory units ASE works in eV, which needs a "
                '`temperature` such as "298 K"'
            )
        self._energy = energy / _ELECTRONVOLT if energy else 1.0
        return self._model

    def _sphere_keys(self, atoms: Atoms) -> dict[str, Any]:
        """The settings, with what the atoms must supply."""
        keys = {k: v for k, v in self.parameters.items() if v is not None}
        if not atoms.pbc[:2].all() or not (atoms.pbc[2] or "walls" in keys):
            raise InputError(
                "the atoms must be periodic, but for z between `walls`; set "
                "`atoms.pbc = True`, with a large cell for a lone cluster"
            )
        if "species" not in keys:
            if "charge" not in keys and atoms.get_initial_charges().any():
                keys["charge"] = atoms.get_initial_charges()
            if "charge" not in keys and not {"surface", "walls"} & keys.keys():
                raise InputError(
                    "charge: there is none; give `charge`, or set the initial charges"
                )
            if "radius" not in keys and atoms.has("radius"):
                keys["radius"] = _settings.plain(atoms.arrays["radius"], "radius")
        by_type = any(isinstance(keys.get(k), Mapping) for k in ("charge", "radius"))
        if by_type or "species" in keys:
            keys.setdefault("types", atoms.get_chemical_symbols())
        return keys

    def _fix_length(self, medium: Settings, keys: dict[str, Any]) -> Settings:
        """Reduce bare radii from Å, and give the medium with its reference radius."""
        reference = medium.get("reference_radius")
        radii: list[float] = []
        if reference is None:
            _each(
                keys.get("radius"), lambda radius: radii.append(_in_angstroms(radius))
            )
            if not radii or min(radii) <= 0:
                raise InputError('radius: give a positive one, in Å or as "50 nm"')
            reference = f"{max(radii) * _ANGSTROM!r} m"
        self._length = _native.metres(str(reference)) / _ANGSTROM

        def reduce(radius: float | str) -> float | str:
            if isinstance(radius, str):
                return radius
            if 0 < radius < _DOUBTFUL_RADIUS * self._length and not radii:
                doubt = f"a bare `radius` is in Å here, and far below {reference}"
                self._warner.warn([doubt])
            return radius / self._length

        keys["radius"] = _each(keys.get("radius"), reduce)
        return {**medium, "reference_radius": reference}


def _state(atoms: Atoms) -> _State:
    """All of the atoms that a solve depends on."""
    names = ("positions", "numbers", "initial_charges", "radius")
    arrays = {name: atoms.arrays.get(name, ()) for name in names}
    arrays.update(cell=atoms.cell.array, pbc=atoms.pbc)
    return {name: np.asarray(array).tobytes() for name, array in arrays.items()}


def _changes(old: _State | None, new: _State) -> list[str]:
    return [name for name in new if old is None or old[name] != new[name]]


def _in_angstroms(radius: float | str) -> float:
    return _native.metres(radius) / _ANGSTROM if isinstance(radius, str) else radius


def _each(values: Any, change: Callable[[Any], Any]) -> Any:
    """``values`` with each number or text changed, in a list or a dict too."""
    if isinstance(values, dict):
        return {key: _each(value, change) for key, value in values.items()}
    if isinstance(values, list):
        return [_each(value, change) for value in values]
    return None if values is None else change(values)
