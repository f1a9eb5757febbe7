"""The calculator, under ASE's own tools."""

import copy
from typing import Any

import ase.io
import numpy as np
import pytest
from ase import Atoms, units
from ase.build import bulk
from ase.filters import FrechetCellFilter
from ase.optimize import BFGS, BFGSLineSearch
from common import MEDIUM, POSITIONS, SPHERES, WATER, YUKAWA

import pbbd
from pbbd.ase import PoissonBoltzmann

SIDE = 7.0


def three_spheres(scale: float = 1.0) -> Atoms:
    cell, positions = np.multiply(SPHERES["box"], scale), np.multiply(POSITIONS, scale)
    atoms = Atoms("HHeLi", positions, cell=cell, pbc=True, charges=SPHERES["charge"])
    atoms.set_array("radius", np.multiply(SPHERES["radius"], scale))
    return atoms


def crystal(cubic: bool = True, **keys: Any) -> Atoms:
    atoms = bulk("X", "fcc", a=SIDE, cubic=cubic)
    atoms.calc = PoissonBoltzmann(medium=MEDIUM, charge=1500, radius=1.1, **keys)
    return atoms


def test_it_gives_the_results_of_solve_and_follows_every_change() -> None:
    atoms = three_spheres()
    atoms.calc = PoissonBoltzmann(medium=MEDIUM, interaction=YUKAWA)
    medium = MEDIUM

    def check() -> None:
        expected = pbbd.solve(
            atoms.positions,
            box=atoms.cell,
            charge=atoms.get_initial_charges(),
            radius=atoms.arrays["radius"],
            medium=medium,
            interaction=YUKAWA,
        )
        assert expected.pressure_tensor is not None
        np.testing.assert_allclose(atoms.get_forces(), expected.forces, rtol=1e-12)
        np.testing.assert_allclose(
            atoms.get_stress(voigt=False), -expected.pressure_tensor
        )
        assert atoms.get_potential_energy() == pytest.approx(expected.free_energy)

    check()
    for array in ("positions", "radius", "initial_charges"):
        atoms.arrays[array][0] *= 0.9
        check()
    atoms.cell[1, 0] = 2.5
    check()
    medium = {**MEDIUM, "kappa": 0.8}
    atoms.calc.set(medium=medium)
    check()
    del atoms[1]
    check()
    atoms = copy.deepcopy(atoms)
    atoms.positions[0, 0] += 0.1
    check()


def test_a_failure_leaves_no_stale_result() -> None:
    atoms = three_spheres()
    atoms.calc = PoissonBoltzmann(medium=MEDIUM)
    forces = atoms.get_forces()
    for wrong in (np.nan, POSITIONS[1]):
        atoms.positions[0] = wrong
        for _ in range(2):
            with pytest.raises(pbbd.InputError, match="positions"):
                atoms.get_potential_energy()
        atoms.positions[0] = POSITIONS[0]
        np.testing.assert_allclose(atoms.get_forces(), forces, atol=0.01 * forces.max())
    atoms.pbc = False
    with pytest.raises(pbbd.InputError, match="periodic"):
        atoms.get_forces()


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"radius": ["50 nm", "60 nm", "40 nm"]},
        {"radius": {"H": 500, "He": "60 nm", "Li": 400.0}},
        {"medium": {**WATER, "reference_radius": "20 nm"}},
    ],
)
def test_laboratory_units_are_angstroms_and_electronvolts(keys: dict[str, Any]) -> None:
    medium = {**WATER, "reference_radius": "50 nm"}
    reduced = pbbd.solve(POSITIONS, **SPHERES, medium=medium, interaction=YUKAWA)
    atoms, kt = three_spheres(500), units.kB * 298
    atoms.calc = PoissonBoltzmann(**{"medium": WATER, "interaction": YUKAWA, **keys})
    np.testing.assert_allclose(atoms.get_forces(), reduced.forces * kt / 500, rtol=1e-5)
    assert atoms.get_potential_energy() / kt == pytest.approx(reduced.free_energy, 1e-5)
    pressure = -atoms.get_stress()[:3].mean() * 500**3 / kt
    assert pressure == pytest.approx(reduced.pressure, rel=1e-5)


def test_half_given_units_are_refused() -> None:
    atoms = three_spheres(500)
    atoms.calc = PoissonBoltzmann(
        medium={**MEDIUM, "reference_radius": "50 nm"}, radius=1
    )
    with pytest.raises(pbbd.InputError, match="temperature"):
        atoms.get_forces()


@pytest.mark.parametrize("optimizer", [BFGS, BFGSLineSearch])
def test_an_optimizer_takes_a_shaken_crystal_back_to_its_lattice(
    optimizer: Any,
) -> None:
    atoms = crystal().repeat((2, 1, 1))
    atoms.calc = crystal().calc
    sites = atoms.get_positions()
    atoms.rattle(0.2, seed=4)
    shaken = atoms.get_potential_energy()
    with optimizer(atoms, logfile=None, trajectory="path.traj") as search:
        assert search.run(fmax=0.02, steps=60)
    shifts = atoms.positions - sites
    assert np.abs(shifts - shifts.mean(axis=0)).max() < 2e-3
    assert ase.io.read("path.traj").get_potential_energy() < shaken


@pytest.mark.parametrize("cubic", [True, False])
def test_the_cell_filter_relaxes_a_stretched_cell_at_a_pressure(cubic: bool) -> None:
    atoms = crystal(cubic)
    pressure, cell = -atoms.get_stress()[:3].mean(), atoms.cell.cellpar()
    stretch = [[1.06, 0.02, 0], [0.02, 0.98, -0.01], [0, -0.01, 1.03]]
    atoms.set_cell(atoms.cell @ stretch, scale_atoms=True)
    pressed = FrechetCellFilter(atoms, scalar_pressure=pressure)
    assert BFGS(pressed, logfile=None).run(fmax=0.02, steps=80)
    np.testing.assert_allclose(atoms.cell.cellpar(), cell, rtol=2e-3)


def test_a_difference_of_free_energy_has_an_error_that_covers_it() -> None:
    fcc, bcc = bulk("X", "fcc", a=SIDE), bulk("X", "bcc", a=SIDE / 2 ** (1 / 3))
    keys: dict[str, Any] = {"medium": MEDIUM, "charge": 1500, "radius": 1.1}
    fine = {"type": "spectral", "accuracy": 1e-4}
    first, second = (
        pbbd.solve(one.positions, box=one.cell, interaction=fine, **keys)
        for one in (fcc, bcc)
    )
    exact = second.free_energy - first.free_energy
    assert pbbd.free_energy_difference(first, second)[0] == pytest.approx(exact)
    rough = PoissonBoltzmann(interaction={"type": "spectral", "accuracy": 3e-3}, **keys)
    found, error = rough.free_energy_difference(fcc.repeat((2, 1, 1)), bcc)
    assert abs(found - exact) < error < abs(exact)

    other = pbbd.solve(bcc.positions, box=bcc.cell, interaction=YUKAWA, **keys)
    with pytest.raises(pbbd.InputError, match="interaction"):
        pbbd.free_energy_difference(first, other)


def test_what_takes_no_tilt_refuses_it() -> None:
    atoms = crystal(cubic=False, interaction={"type": "overset"})
    with pytest.raises(pbbd.InputError, match="tilted"):
        atoms.get_forces()
    with pytest.raises(pbbd.InputError, match="brownian.*tilted"):
        pbbd.Simulation(atoms.positions, box=atoms.cell, charge=90, medium=MEDIUM)
