"""LAMMPS with our forces against our own results: `validate.py PART FOLDER [--quick]`.

It writes each check as a row of FOLDER/checks.csv.
"""

import csv
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from systems import Array, System, on_ranks, serve_as_a_rank

import pbbd

Check = tuple[str, float, float, float, float]
SPECTRAL = {"type": "spectral"}
ACCURACY = 1e-2
# The bins of g(r) have this width, and its errors come from so many spans of a run.
BIN, SPANS = 0.25, 10


def by_id(lmp: Any, name: str) -> Array:
    """A vector of each atom, in the order of their IDs."""
    own = lmp.extract_setting("nlocal")
    parts = [lmp.numpy.extract_atom(key, nelem=own).copy() for key in ("id", name)]
    ids, values = map(np.concatenate, zip(*lmp.get_mpi_comm().allgather(parts)))
    return values[np.argsort(ids)]


def cold_and_warm(system: System) -> list[tuple[Array, Array]]:
    """The forces and the stress, at first and after a drift across the ranks' faces."""
    lmp, _ = system.in_lammps({"type": "auto"})
    velocity = np.array([0.3, 0.2, 0.1 * (system.walls is None)]) / system.dt
    lmp.command("fix drift all move linear {} {} {} units box".format(*velocity))
    results = []
    for command in ("run 0", "run 3"):
        lmp.command(command)
        stress = np.array(lmp.numpy.extract_compute("stress", 0, 1))
        results.append((by_id(lmp, "f"), stress))
    return results


def forces(folder: Path, quick: bool) -> Iterator[Check]:
    tilt = np.array([[1, 0, 0], [0.12, 1, 0], [-0.06, 0.09, 1]])
    cases = {
        name: System.load(name).repeated((4, 1, 1) if quick else times)
        for name, times in [
            ("low_salt_crystal", (4, 3, 2)),
            ("micelles", (4, 3, 2)),
            ("ludox", (4, 3, 2)),
            ("layered_slit", (6, 4, 1)),
        ]
    }
    cases["tilted low_salt_crystal"] = cases["low_salt_crystal"].strained(tilt)
    for name, system in cases.items():
        # No two copies are alike, or a sphere that stood for another would not show.
        shake = np.random.default_rng(1).uniform(-0.02, 0.02, system.positions.shape)
        system = replace(system, positions=system.positions + shake)
        whole = pbbd.solve(
            system.positions,
            box=system.box,
            medium=system.medium,
            walls=system.walls,
            radius=system.radii,
            charge=system.charges,
            interaction=SPECTRAL,
        )
        expected, tensor = whole.forces, whole.pressure_tensor
        assert tensor is not None
        voigt = tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        del whole
        for ranks in (1, 2, 3):
            results = on_ranks(ranks, folder, cold_and_warm, system)
            for when, (found, stress) in zip(("cold", "warm"), results):
                case = f"{len(found)} of {name}, -n {ranks}, {when}"
                error = rms(found - expected) / rms(expected)
                yield f"{case}: rms force", rms(found), rms(expected), error, ACCURACY
                error = abs(stress - voigt).max() / abs(voigt).max()
                yield f"{case}: pressure tensor", stress[2], voigt[2], error, 1e-2


def rms(vectors: Array) -> float:
    return float(np.sqrt((vectors**2).sum(axis=1).mean()))


def frames_in_lammps(system: System, frames: int, every: int) -> list[Array]:
    lmp, _ = system.in_lammps(SPECTRAL)
    lmp.commands_string("""
        fix move all brownian 1 7 gamma_t 1 rng gaussian
        thermo_style custom step
        uncompute stress
        run 0
    """)
    found = []
    for _ in range(frames):
        lmp.command(f"run {every} pre no post no")
        found.append(by_id(lmp, "x"))
    return found


def pair_distribution(system: System, frames: list[Array]) -> tuple[Array, Array]:
    """g(r) and its standard error."""
    sides, count = system.box.diagonal(), len(system.radii)
    edges = np.arange(0, sides.min() / 2, BIN)
    ideal = count * (count - 1) / sides.prod() * 4 / 3 * np.pi * np.diff(edges**3)
    samples = []
    for frame in frames:
        offsets = frame[:, None] - frame
        distances = np.linalg.norm(offsets - sides * np.round(offsets / sides), axis=2)
        samples.append(np.histogram(distances[distances > 0], edges)[0] / ideal)
    spans = np.reshape(samples, (SPANS, -1, len(ideal))).mean(axis=1)
    return spans.mean(axis=0), spans.std(axis=0, ddof=1) / np.sqrt(SPANS)


def structure(folder: Path, quick: bool) -> Iterator[Check]:
    system = System.load("micelles").repeated((4, 1, 1))
    # The copies need some steps to forget each other.
    every, skipped, count = 5, 10, SPANS * (1 if quick else 11)
    theirs = on_ranks(2, folder, frames_in_lammps, system, skipped + count, every)
    pipeline = system.pipeline(folder, SPECTRAL)
    simulation, ours = pbbd.Simulation.from_pipeline(pipeline), []
    for _ in range(skipped + count):
        simulation.step(every)
        ours.append(simulation.positions)
    (found, found_error), (expected, expected_error) = (
        pair_distribution(system, frames[skipped:]) for frames in (theirs, ours)
    )
    peak, errors = expected.argmax(), np.hypot(found_error, expected_error)
    values = found[peak], expected[peak]
    difference = abs(values[0] / values[1] - 1)
    yield "peak of g(r), to 3 errors", *values, difference, 3 * errors[peak] / values[1]
    yield "its standard error", *values, errors[peak] / values[1], 2e-2
    is_seen = expected > 0.1
    misses = rms(((found - expected)[is_seen] / errors[is_seen])[:, None])
    yield "rms difference of g(r), in errors", misses, 1, misses, 2


def volume_under_a_barostat(system: System, pressure: float, steps: int) -> float:
    lmp, _ = system.in_lammps(SPECTRAL)
    lmp.commands_string(f"""
        fix move all brownian 1 7 gamma_t 1 rng gaussian
        fix press all press/berendsen iso {pressure} {pressure} {20 * system.dt} &
            modulus {pressure}
        fix_modify press press stress
        run {steps}
        variable volume equal vol
        fix mean all ave/time 1 {steps} {2 * steps} v_volume
        run {steps}
    """)
    return lmp.extract_fix("mean", 0, 0)


def barostat(folder: Path, quick: bool) -> Iterator[Check]:
    system, steps = System.load("standard").repeated((2, 1, 1)), 20 if quick else 80
    observe = [{"type": "pressure", "every": 10, "skip": steps}]
    pipeline = system.pipeline(folder, SPECTRAL, steps=5 * steps, observe=observe)
    run = pbbd.run(pipeline, output=folder / "own", progress=False)
    # The barostat sees the virial alone, without the spheres' ideal gas.
    excess = run.summary["stages"][1]["interaction_pressure"]
    volume = np.linalg.det(system.box)
    expanded = system.strained(1.05 * np.eye(3))
    found = on_ranks(2, folder, volume_under_a_barostat, expanded, excess, steps)
    densities = len(system.radii) / found, len(system.radii) / volume
    yield "density under a barostat", *densities, abs(volume / found - 1), 2e-2


def main() -> None:
    warnings.filterwarnings("ignore", "the coupling")
    serve_as_a_rank()
    parts = {"forces": [forces], "dynamics": [structure, barostat]}[sys.argv[1]]
    folder = Path(sys.argv[2])
    with open(folder / "checks.csv", "w", buffering=1, newline="") as file:
        table = csv.writer(file)
        table.writerow(["case", "found", "expected", "error", "allowed"])
        for part in parts:
            table.writerows(part(folder, "--quick" in sys.argv))


if __name__ == "__main__":
    main()
