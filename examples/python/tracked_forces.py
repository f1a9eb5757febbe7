"""The forces on spheres that trackpy finds in a picture of a monolayer.

The picture is made up, so the true forces are known. Put your own in its place.

Needs trackpy and matplotlib. Writes tracked_forces.svg.
"""

import matplotlib.pyplot as plt
import numpy as np
import trackpy
from numpy.typing import NDArray

import pbbd

PIXEL, RADIUS, GAP, PIXELS = 0.1, 0.5, 3.0, 160  # Lengths in µm.
WATER = {"salt": "1 uM", "temperature": "298 K", "permittivity": 78.4}


def forces(centres: NDArray[np.float64]) -> NDArray[np.float64]:
    """In fN, on spheres at these pixels, halfway between two neutral walls."""
    heights = np.full(len(centres), GAP / 2)
    solution = pbbd.solve(
        np.column_stack([centres * PIXEL, heights]) / RADIUS,
        box=np.array([PIXELS * PIXEL, PIXELS * PIXEL, GAP]) / RADIUS,
        radius=f"{RADIUS} um",
        charge=-5000,
        walls={},
        medium=WATER,
    )
    units = solution.units
    assert units.energy and units.length
    return solution.forces[:, :2] * units.energy / units.length * 1e15


def made_up_picture() -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
    """A shaken hexagonal cluster, with a camera's noise, and its true centres."""
    random = np.random.default_rng(3)
    sites = np.mgrid[-2:3, -2:3].reshape(2, -1).T @ [[24, 0], [12, 20.8]]
    sites = sites[np.linalg.norm(sites, axis=1) < 50] + PIXELS / 2
    centres = sites + random.normal(0, 1.5, sites.shape)
    y, x = np.mgrid[:PIXELS, :PIXELS]
    light = sum(np.exp(-((x - a) ** 2 + (y - b) ** 2) / 15) for a, b in centres)
    return np.array(random.poisson(10 + 170 * light), np.uint8), centres


def main() -> None:
    picture, true = made_up_picture()
    found = trackpy.locate(picture, diameter=13, minmass=1000)[["x", "y"]].to_numpy()
    measured = forces(found)

    true = true[np.linalg.norm(found[:, None] - true, axis=2).argmin(axis=1)]
    shift = np.sqrt(((found - true) ** 2).sum(axis=1).mean()) * PIXEL * 1000
    miss = np.linalg.norm(measured - forces(true)) / np.linalg.norm(measured)
    print(
        f"{len(found)} spheres, found to {shift:.1f} nm, which is {miss:.1%} in force"
    )

    figure, axes = plt.subplots(figsize=(4.4, 4.4), layout="constrained")
    edges = (-PIXEL / 2, (PIXELS - 0.5) * PIXEL)
    axes.imshow(
        picture, cmap="gray_r", origin="lower", extent=edges * 2, interpolation="none"
    )
    arrows = axes.quiver(*(found.T * PIXEL), *measured.T, color="C3")
    axes.quiverkey(arrows, 0.88, 0.04, 1000, "1 pN")
    axes.set(xlabel="x, µm", ylabel="y, µm")
    plt.rcParams["svg.fonttype"] = "none"
    figure.savefig("tracked_forces.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
