"""The elastic constants of fcc against salt, and how they break the Cauchy relation.

With fixed pair forces, a static lattice has C12 - C44 = 2P for its stress-strain
coefficients. What is missing from that is due to many-body forces.

Needs ase and matplotlib. Prints a table and writes elastic_constants.svg.
"""

import matplotlib.pyplot as plt
import numpy as np
from ase.build import bulk
from numpy.typing import NDArray

from pbbd.ase import PoissonBoltzmann

CHARGE, BJERRUM_LENGTH, VOLUME_FRACTION = 1000, 0.012, 0.03
KAPPAS = [0.2, 0.5, 0.75, 1.0, 1.5, 2.0]


def constants(kappa: float, interaction: dict, strain: float) -> NDArray[np.float64]:
    """P, C11, C12 and C44 in kT/a³, and (C12 - C44) / 2P."""
    side = (16 * np.pi / 3 / VOLUME_FRACTION) ** (1 / 3)
    crystal = bulk("X", "fcc", a=side)  # The primitive cell, with one sphere.
    medium = {"bjerrum_length": BJERRUM_LENGTH, "kappa": kappa}
    crystal.calc = PoissonBoltzmann(
        medium=medium, charge=CHARGE, interaction=interaction
    )
    cell = crystal.cell.array.copy()

    def stress(size: float) -> NDArray[np.float64]:
        # In a cubic crystal a stretch along x and a shear in yz do not mix.
        shape = np.array([[1, 0, 0], [0, 0, 0.5], [0, 0.5, 0]])
        crystal.set_cell(cell @ (np.eye(3) + size * shape), scale_atoms=True)
        return crystal.get_stress()

    pressure = -stress(0)[:3].mean()
    slopes = (stress(strain) - stress(-strain)) / (2 * strain)
    c11, c12, c44 = slopes[0], slopes[1:3].mean(), slopes[3]
    return np.array([pressure, c11, c12, c44, (c12 - c44) / (2 * pressure)])


def with_errors(kappa: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The errors are the changes under a looser accuracy and under twice the strain."""
    fine, coarse = ({"type": "spectral", "accuracy": a} for a in (1e-4, 1e-3))
    best = constants(kappa, fine, 0.002)
    others = constants(kappa, coarse, 0.002), constants(kappa, fine, 0.004)
    return best, abs(others[0] - best) + abs(others[1] - best)


def main() -> None:
    values, errors = np.array([with_errors(kappa) for kappa in KAPPAS]).swapaxes(0, 1)
    pairs = [constants(kappa, {"type": "yukawa"}, 0.002)[4] for kappa in KAPPAS]
    print("kappa a | P | C11 | C12 | C44 | (C12 - C44)/2P | the same with yukawa")
    for kappa, row, misses, ratio in zip(KAPPAS, values, errors, pairs):
        cells = [f"{value:.5g} ± {miss:.1g}" for value, miss in zip(row, misses)]
        print(kappa, *cells, f"{ratio:.4f}", sep=" | ")

    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
    for column, name in enumerate(["P", "C₁₁", "C₁₂", "C₄₄"]):
        left.errorbar(
            KAPPAS, values[:, column], errors[:, column], marker=".", label=name
        )
    left.set(xlabel="κa", ylabel="kT/a³", yscale="log")
    right.errorbar(
        KAPPAS, values[:, 4], errors[:, 4], marker=".", label="Poisson–Boltzmann"
    )
    right.plot(KAPPAS, pairs, "--", label="Yukawa")
    right.set(xlabel="κa", ylabel="(C₁₂ − C₄₄) / 2P")
    left.legend()
    right.legend()
    plt.rcParams["svg.fonttype"] = "none"
    figure.savefig("elastic_constants.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
