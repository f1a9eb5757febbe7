"""Brownian dynamics of charged colloids, with Poisson-Boltzmann forces.

Settings are dicts with the keys and unit strings of a pipeline, which
``pbbd --list`` shows. Bare numbers and all results are in the reduced units:
the reference radius a, kT, e and the Brownian time. ``pbbd.ase`` has a
calculator for ASE, and ``pbbd.lammps`` gives the forces to LAMMPS.
"""

from . import _native
from ._analyses import Analysis, cell_model, pair_force
from ._errors import Error, InputError, PbbdWarning, RunError
from ._run import Run, run
from ._settings import set_threads
from ._simulation import Simulation
from ._solve import Solution, free_energy_difference, solve
from ._spheres import Spheres, Units

__version__: str = _native.VERSION

__all__ = [
    "Analysis",
    "Error",
    "InputError",
    "PbbdWarning",
    "Run",
    "RunError",
    "Simulation",
    "Solution",
    "Spheres",
    "Units",
    "cell_model",
    "free_energy_difference",
    "pair_force",
    "run",
    "set_threads",
    "solve",
]
