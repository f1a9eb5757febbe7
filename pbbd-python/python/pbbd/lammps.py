"""Poisson-Boltzmann forces in LAMMPS, on any number of MPI ranks.

It needs ``pbbd[lammps]``. Import it before you make the LAMMPS instance: that loads the
MPI library, which the ``lammps`` wheel does not find by itself.
"""

import contextlib
import math
import os
import sys
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _native, _settings
from ._atoms import Arrays, Reader, column
from ._errors import InputError, Warner, by_keyword
from ._ranks import Ranks
from ._settings import PerSphere, Settings, Walls, floats

# One rank does without, and several are told what they lack.
with contextlib.suppress(ImportError, RuntimeError):
    from mpi4py import MPI  # noqa: F401

__all__ = ["Attachment", "attach"]

_FIX = "pbbd"
# LAMMPS chooses the ghosts only when an atom has moved by half of its skin. This much of
# the cut-off is left for that, which is enough for a skin of up to 2.
_DRIFT = 1.0
_COMMANDS = ("command", "commands_list", "commands_string", "file")
# The order of LAMMPS's six components.
_VOIGT = ([0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2])


class Attachment:
    """What ``attach`` returns. The forces stay on whether or not it is kept."""

    cutoff: float
    """How far the ghost atoms reach."""
    solves: Counter[str]
    """This rank's evaluations of the forces, by method."""
    iterations: int
    """The iterations of this rank's field solves."""

    def __init__(
        self,
        lmp: Any,
        ranks: Ranks,
        reader: Reader,
        subdomain: _native.Subdomain,
        cutoff: float,
        stiffness: float | None,
    ) -> None:
        self.cutoff, self.solves, self.iterations = cutoff, Counter(), 0
        self._lmp, self._ranks, self._reader = lmp, ranks, reader
        self._subdomain, self._stiffness = subdomain, stiffness
        self._warner = Warner()
        self._step: int | None = None
        self._failure: BaseException | None = None
        self._is_watched = False

    @property
    def depth(self) -> float | None:
        """How far round this rank's atoms the last field was solved."""
        return self._subdomain.extent()[0]

    @property
    def solved_spheres(self) -> int:
        """The spheres in this rank's last field, those round its own included."""
        return self._subdomain.extent()[1]

    @property
    def audits(self) -> list[float]:
        """With ``fitted``, the relative rms force error that each audit found."""
        return self._subdomain.audits()

    @property
    def force_error(self) -> float | None:
        """The rms of the ``audits``, if there was one."""
        audits = self.audits
        return math.sqrt(np.mean(np.square(audits))) if audits else None

    def _call_back(
        self, _caller: None, step: int, _own: int, _ids: Any, _x: Any, forces: Any
    ) -> None:
        # No exception can pass through LAMMPS. So the run is stopped before these
        # forces move an atom, and the command that began it raises.
        try:
            with by_keyword(), self._ranks.together():
                if self._failure:
                    raise self._failure
                self._evaluate(step, forces)
        except BaseException as error:  # noqa: BLE001
            self._failure = error
            if forces is not None:
                forces[:] = 0
            self._lmp.force_timeout()
            if not self._is_watched:
                print(f"pbbd: {error}", file=sys.stderr)
                self._ranks.abort()

    def _evaluate(self, step: int, forces: Any) -> None:
        lmp, ranks, reach = self._lmp, self._ranks, self.cutoff - _DRIFT
        arrays = self._reader.read(with_ghosts=ranks.size > 1)
        if ranks.size > 1 and self._step != step - 1:
            self._check_ghosts(arrays, reach - _DRIFT)
        self._step = step
        stiffness = self._stiffness
        if stiffness is None:
            stiffness = 0.5 / lmp.extract_global("dt")
        # A LAMMPS that does not tell when it wants the virial gets it at every step.
        with_tensor = lmp.extract_global("vflag_global") in (step, None)
        found, tensor, method, iterations, warnings = self._subdomain.solve(
            arrays, reach, stiffness, with_tensor, ranks.sum
        )
        if arrays.own:
            forces[:] = np.frombuffer(found).reshape(-1, 3)
            self.solves[method] += 1
        self.iterations += iterations
        if tensor is not None:
            virial = floats(tensor, 3, 3)[_VOIGT] * np.linalg.det(arrays.edges)
            lmp.fix_external_set_virial_global(_FIX, virial.tolist())
        self._warn(warnings)

    def _check_ghosts(self, arrays: Arrays, reach: float) -> None:
        ghost, own = np.max(self._ranks.gather(arrays.deepest(reach)), axis=0)
        if ghost < own - _DRIFT:
            raise InputError(
                f"the ghost atoms reach {ghost:.3g}, and the forces need "
                f"{self.cutoff:.3g}; do not lower `comm_modify cutoff` after `attach`"
            )

    def _warn(self, warnings: list[str]) -> None:
        """The first rank issues those of all, once each."""
        new = [warning for warning in warnings if warning not in self._warner.told]
        if self._ranks.sum([len(new)])[0]:
            new = [warning for each in self._ranks.gather(new) for warning in each]
            if self._ranks.rank == 0:
                self._warner.warn(new)
            else:
                self._warner.told.extend(new)

    def _watching(self, command: Callable[[Any], None]) -> Callable[..., None]:
        def watched(*arguments: Any, **keywords: Any) -> None:
            was_watched, self._is_watched = self._is_watched, True
            try:
                command(*arguments, **keywords)
            finally:
                self._is_watched = was_watched
                if self._failure and not was_watched:
                    failure, self._failure = self._failure, None
                    type(self._lmp).command(self._lmp, "timer timeout off")
                    raise failure

        return watched


def attach(
    lmp: Any,
    *,
    medium: Settings,
    charge: PerSphere | Mapping[int, Any] | None = None,
    radius: PerSphere | Mapping[int, Any] | None = None,
    surface: Settings | None = None,
    walls: Walls | None = None,
    interaction: Settings | None = None,
    cutoff: float | None = None,
    core_stiffness: float | None = None,
    **keys: Any,
) -> Attachment:
    """Give every atom of a LAMMPS instance its force, and the box its virial.

    Call it on all ranks, once the atoms exist. It adds the fix ``pbbd`` and sets the
    ghost cut-off. LAMMPS must be in ``units lj``, which here are the reduced units a, kT
    and e, so its temperature is 1. No potential energy is passed on.

    Args:
        lmp: A ``lammps.lammps``.
        medium: The solvent and its ions: ``{"bjerrum_length": 0.012, "kappa": 1.5}``.
        charge: In e: one value, a dict by atom type, or one an atom in the order of
            their IDs. The default is each atom's own.
        radius: Likewise. The default is each atom's own, or 1 if it has none.
        surface: The charging law, in place of a constant charge.
        walls: Makes the faces across z walls. It needs ``boundary p p f``.
        interaction: The method and its accuracy. The default is ``{"type": "auto"}``.
            ``fitted`` needs ``load``, and a constant volume.
        cutoff: How far the ghosts reach, if that should be more than the screening
            asks for now, as for a box that will expand much.
        core_stiffness: Spheres that overlap each other or a wall repel with this times
            the depth. The default, 1/(2 timestep), parts a pair in one step of
            ``fix brownian`` with ``gamma_t 1``.
        **keys: Other keys of ``particles``. With ``species``, ``types`` names the
            species of each atom type.

    Raises:
        InputError: A setting is wrong. Later errors come from the command that runs
            LAMMPS. Either way every rank raises.
    """
    if not hasattr(lmp, "set_fix_external_callback"):
        raise TypeError("lmp: give an instance of `lammps.lammps`")
    ranks = Ranks(lmp)
    ranks.abort_on_uncaught_errors()
    with by_keyword(), ranks.together():
        _check_instance(lmp)
        least = _number(cutoff, "cutoff") or 0.0
        stiffness = _number(core_stiffness, "core_stiffness")
        if ranks.size > 1:
            _settings.share_cores(os.environ.get("OMP_NUM_THREADS", ""))
        own = lmp.extract_setting("nlocal") * (lmp.extract_setting("q_flag") == 1)
        any_charged = ranks.sum([column(lmp, "q", own).any()])[0] > 0
        keys = _settings.given(
            charge=charge, radius=radius, surface=surface, walls=walls, **keys
        )
        reader = Reader(lmp, keys, any_charged)
        subdomain = _native.Subdomain(
            _settings.pipeline(reader.pattern, medium=medium, interaction=interaction)
        )
        reach = subdomain.prepare(reader.read(with_ghosts=False), ranks.sum)
        # One rank has all atoms, and needs no ghost.
        cutoff = max(least, max(ranks.gather(reach)) * (ranks.size > 1) + _DRIFT)
        attachment = Attachment(lmp, ranks, reader, subdomain, cutoff, stiffness)
        attachment._warn(subdomain.first_warnings)
    if lmp.has_id("fix", _FIX):
        lmp.command(f"unfix {_FIX}")
    lmp.command(f"comm_modify mode single cutoff {cutoff!r}")
    if lmp.extract_global("pair_style") == "none" and _is_fitted(interaction):
        # To choose the ghosts anew at every step would cost a tenth of these forces.
        lmp.command(f"neighbor {2 * _DRIFT} bin")
    lmp.command(f"fix {_FIX} all external pf/callback 1 1")
    lmp.set_fix_external_callback(_FIX, attachment._call_back)
    for name in _COMMANDS:
        setattr(lmp, name, attachment._watching(getattr(type(lmp), name).__get__(lmp)))
    return attachment


def _is_fitted(interaction: Settings | None) -> bool:
    return interaction is not None and interaction["type"] == "fitted"


def _number(value: float | None, name: str) -> float | None:
    number = _settings.plain(value, name)
    if number is not None and (type(number) not in (int, float) or number < 0):
        raise InputError(f"{name}: give a number that is not negative, not {value!r}")
    return number


def _check_instance(lmp: Any) -> None:
    units = lmp.extract_global("units")
    if units != "lj":
        raise InputError(
            f"LAMMPS is in `units {units}`; use `units lj`, with lengths in the "
            "reference radius and energies in kT"
        )
    if lmp.extract_setting("dimension") != 3:
        raise InputError(
            "the spheres need three dimensions; for a monolayer use `walls`, or hold "
            "them in a plane"
        )
    if not lmp.extract_setting("box_exist") or lmp.get_natoms() == 0:
        raise InputError("there are no atoms yet; attach after you have made them")
    if not column(lmp, "id", lmp.extract_setting("nlocal")).all():
        raise InputError("the atoms need IDs; leave out `atom_modify id no`")
