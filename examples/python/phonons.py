"""The phonons of an fcc crystal, by phonopy.

With unit masses the squared frequency of a mode is its spring constant in kT/a².
Colloids are overdamped, and without hydrodynamics that is the mode's rate of decay.

Needs phonopy and matplotlib. Writes phonons.svg.
"""

from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike, NDArray
from phonopy import Phonopy
from phonopy.structure.atoms import PhonopyAtoms

import pbbd

CHARGE, MEDIUM = 1000, {"bjerrum_length": 0.012, "kappa": 0.5}
SIDE = (16 * np.pi / 3 / 0.03) ** (1 / 3)
# In the reciprocal vectors of the primitive cell.
PATH = [
    ("X", [0.5, 0, 0.5]),
    ("Γ", [0, 0, 0]),
    ("K", [0.375, 0.375, 0.75]),
    ("L", [0.5, 0.5, 0.5]),
    ("Γ", [0, 0, 0]),
]


def springs(interaction: dict, waves: ArrayLike, cells: int = 3) -> NDArray[np.float64]:
    """The three spring constants at each wave vector."""
    sites = [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]
    cube = PhonopyAtoms(
        symbols=["H"] * 4, masses=[1] * 4, cell=SIDE * np.eye(3), scaled_positions=sites
    )
    phonons = Phonopy(cube, cells * np.eye(3, dtype=int), primitive_matrix="F")
    phonons.generate_displacements(distance=0.02, is_plusminus=True)
    settings: dict = {"medium": MEDIUM, "charge": CHARGE, "interaction": interaction}
    phonons.forces = [
        pbbd.solve(shifted.positions, box=shifted.cell, **settings).forces
        for shifted in phonons.supercells_with_displacements
    ]
    phonons.produce_force_constants()
    phonons.run_qpoints(waves, with_dynamical_matrices=True)
    return np.linalg.eigvalsh(phonons.qpoints.dynamical_matrices)


def main() -> None:
    names, corners = zip(*PATH)
    legs = [np.linspace(start, end, 40) for start, end in pairwise(corners)]
    waves = np.concatenate(legs)
    reciprocal = 1 - 2 * np.eye(3)
    steps = np.linalg.norm(np.diff(waves @ reciprocal, axis=0), axis=1)
    along = np.concatenate([[0], steps.cumsum()])

    figure, axes = plt.subplots(figsize=(6, 3.4), layout="constrained")
    for label, style, interaction in [
        ("Poisson–Boltzmann", "C0-", {"type": "spectral", "accuracy": 1e-3}),
        (
            "Yukawa, from the cell model",
            "C1--",
            {"type": "yukawa", "renormalize": True},
        ),
    ]:
        found = springs(interaction, waves)
        print(f"{label}: at X, {found[0].round(2)} kT/a²")
        axes.plot(along, np.sqrt(found.clip(0)), style)[0].set_label(label)
    axes.set_xticks([0, *along[39::40]], names)
    axes.set(xlim=(0, along[-1]), ylim=0, ylabel="ω for unit mass, √kT / a")
    figure.legend(loc="outside upper center", ncols=2)
    plt.rcParams["svg.fonttype"] = "none"
    figure.savefig("phonons.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
