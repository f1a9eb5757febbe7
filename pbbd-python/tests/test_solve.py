"""One solve, the small analyses and the simulation."""

import pickle
from typing import Any

import numpy as np
import pytest
from common import MEDIUM, PARTICLES, POSITIONS, SPHERES, WATER, YUKAWA

import pbbd

LINEAR = {**MEDIUM, "linearized": True}


@pytest.mark.parametrize("interaction", ["auto", "spectral", "pair-sum", "yukawa"])
def test_solve_gives_the_bits_of_the_stage_forces(interaction: str) -> None:
    settings: dict[str, Any] = {"medium": MEDIUM, "interaction": {"type": interaction}}
    run = pbbd.run({**settings, "stages": [PARTICLES, {"type": "forces"}]}, "out")
    if interaction == "auto":
        del settings["interaction"]
    solution = pbbd.solve(np.asfortranarray(POSITIONS), **SPHERES, **settings)
    written, stage = run.curves["forces"], run.summary["stages"][1]
    assert solution.forces.T.tolist() == [list(written[f"f{axis}"]) for axis in "xyz"]
    assert solution.method == stage["method"]
    assert solution.pressure == stage["pressure"]
    assert solution.free_energy == stage["free_energy"]
    assert np.array(solution.pressure_tensor).tolist() == stage["pressure_tensor"]
    assert list(solution.charges) == SPHERES["charge"]


def test_the_potential_of_a_lone_sphere_is_that_of_debye_and_hueckel() -> None:
    solution = pbbd.solve(
        [[7, 7, 7]], box=14 * np.eye(3), charge=-300, radius=1.2, medium=LINEAR
    )
    r = np.array([[1.3, 2.0], [3.0, 0.5]])
    found = solution.potential(7 + r[..., None] * [0.6, 0.0, 0.8] + [14, 0, -28])
    exact = -300 * 0.012 * np.exp(-1.3 * (r - 1.2)) / (r * (1 + 1.3 * 1.2))
    np.testing.assert_allclose(found, np.where(r < 1.2, np.nan, exact), rtol=5e-3)
    assert solution.potential(np.empty((0, 3))).shape == (0,)
    for points in ([1, 2], [[1, 2, np.inf]], [[1, 2, 3], [1]], "abc", [[1j, 0, 0]]):
        with pytest.raises((pbbd.InputError, TypeError), match="points"):
            solution.potential(points)  # type: ignore[arg-type]
    pairs = pbbd.solve(POSITIONS, **SPHERES, medium=MEDIUM, interaction=YUKAWA)
    with pytest.raises(pbbd.InputError, match="spectral"):
        pairs.potential([0, 0, 0])


def test_a_slit_with_laboratory_units_and_a_held_potential() -> None:
    solution = pbbd.solve(
        [["100 nm", "100 nm", "110 nm"]],
        box=["6 a", "300 nm", "300 nm"],
        radius="50 nm",
        surface={"type": "constant-potential", "potential": "-40 mV"},
        walls={"charge_density": -8},
        medium=WATER,
    )
    assert solution.units.length == pytest.approx(50e-9)
    assert solution.units.energy == pytest.approx(1.380649e-23 * 298, abs=0)
    assert solution.charges[0] < -50
    assert solution.wall_pressures
    lower, upper = solution.wall_pressures
    assert 36 * (lower - upper) == pytest.approx(solution.forces[0, 2], rel=0.03)


def test_the_cell_model_and_the_pair_force_have_their_weak_limits() -> None:
    cell = pbbd.cell_model(medium=MEDIUM, charge=3, volume_fraction=1e-3)
    assert cell.z_eff == pytest.approx(3, rel=1e-3)
    assert cell.curves["cell_potential"]["psi"][0] == pytest.approx(
        0.036 / 2.3, rel=1e-3
    )
    assert pickle.loads(pickle.dumps(cell)).z_eff == cell.z_eff

    r = np.linspace(5, 7, 4)
    pair = pbbd.pair_force(r, medium=LINEAR, charge=700)
    dlvo = 0.012 * (700 / 2.3) ** 2 * np.exp(-1.3 * (r - 2)) * (1 + 1.3 * r) / r**2
    np.testing.assert_allclose(pair.curves["pair_force"]["force"], dlvo, rtol=0.01)
    assert pair.kappa_eff == pytest.approx(1.3, rel=0.01)


def test_a_simulation_takes_the_steps_of_a_pipeline_and_resumes() -> None:
    keys: dict[str, Any] = {"dt": 1e-4, "integrator": {"type": "heun"}}
    stages = [PARTICLES, {"type": "brownian", "steps": 6, **keys}]
    settings = {"seed": 9, "medium": MEDIUM, "interaction": {"type": "auto"}}
    end = pbbd.run({**settings, "stages": stages}, "out").spheres
    assert end

    simulation = pbbd.Simulation(POSITIONS, **SPHERES, medium=MEDIUM, seed=9, **keys)
    simulation.step(2)
    saved = simulation.save()
    simulation.run(4)
    other = pbbd.Simulation.from_pipeline({**settings, "stages": stages})
    other.restore(saved)
    other.step(4)
    for one in (simulation, other):
        np.testing.assert_array_equal(one.positions, end.positions)
        np.testing.assert_array_equal(one.forces, end.forces)
        assert (one.steps, one.time) == (6, pytest.approx(6e-4))
    assert list(simulation.spheres.radii) == SPHERES["radius"]
    with pytest.raises(pbbd.InputError):
        other.restore(saved[:40])
    with pytest.raises(pbbd.InputError, match="steps"):
        other.run(-1)


def endless() -> list[Any]:
    loop: list[Any] = []
    loop.append(loop)
    return loop


WRONG = [
    float("nan"),
    -np.inf,
    "text",
    b"bytes",
    1j,
    True,
    object(),
    [],
    [[]],
    [1.0, 2.0],
    {"key": 1},
    np.ones((3, 2)),
    np.ones((2, 3, 3)),
    np.full((3, 3), np.nan),
    np.ma.masked_all(3),
    10**400,
    "\ud800",
    endless(),
]


@pytest.mark.parametrize(
    "key", ["positions", "box", "charge", "radius", "medium", "surface", "interaction"]
)
def test_wrong_values_are_refused_by_name(key: str) -> None:
    good = {"positions": POSITIONS, **SPHERES, "medium": MEDIUM, "interaction": YUKAWA}
    for value in WRONG:
        for call in (pbbd.solve, pbbd.Simulation):
            with pytest.raises((pbbd.InputError, TypeError), match=key):
                call(**{**good, key: value})


def test_overlaps_and_slips_are_refused_in_the_callers_words() -> None:
    with pytest.raises(pbbd.InputError, match="^positions: .*overlap"):
        pbbd.solve([[1, 1, 1], [2, 1, 1]], box=[9, 9, 9], charge=5, medium=MEDIUM)
    with pytest.raises(pbbd.InputError, match="`charge`"):
        pbbd.solve(POSITIONS, box=[9, 9, 9], charges=5, medium=MEDIUM)
