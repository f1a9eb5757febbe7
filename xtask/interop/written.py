"""Checks that other programs find in our files what the pipeline put there.

Usage: written.py PBBD FOLDER LMP
"""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gridData  # type: ignore
import meshio  # type: ignore
import numpy as np
from readers import (
    Array,
    Seen,
    run_pbbd,
    with_ase,
    with_gsd,
    with_mdanalysis,
    with_ovito,
)

BJERRUM_LENGTH, KAPPA = 0.012, 0.8
MEDIUM = {"bjerrum_length": BJERRUM_LENGTH, "kappa": KAPPA}
SIDES = np.array([12.0, 14.5, 17.0])
POSITIONS = np.array([[1.5, 2, 3], [17.25, -12, 4], [-22, 6.5, 40], [8, 40, 9.5]])
RADII = np.array([1.0, 0.6, 1.3, 0.6])
CHARGES = np.array([120.0, -45.5, 300.0, -45.5])
STEPS = 30
HYBRID_COLUMNS = "id type x y z diameter density charge"


def run(program: Path, folder: Path, stages: list[dict[str, Any]], kind: str) -> None:
    pipeline = {"medium": MEDIUM, "interaction": {"type": kind}, "stages": stages}
    outcome = run_pbbd(program, folder, pipeline)
    if outcome.returncode:
        sys.exit(outcome.stderr)


def write_particles(program: Path, folder: Path) -> None:
    files = ["one.xyz", "one.lammpstrj", "one.gsd", "hybrid.data"]
    observers = [
        {"type": "trajectory", "every": 1, "file": f"many.{extension}"}
        for extension in ["xyz", "lammpstrj", "gsd"]
    ]
    stages: list[dict[str, Any]] = [
        {
            "type": "particles",
            "box": SIDES.tolist(),
            "positions": POSITIONS.tolist(),
            "radius": RADII.tolist(),
            "charge": CHARGES.tolist(),
            "types": ["plain", "small", "plain", "small"],
        },
        {"type": "forces"},
        *({"type": "write", "file": file} for file in files),
        {"type": "write", "file": "full.data", "atom_style": "full"},
        {"type": "brownian", "steps": STEPS, "dt": 1e-3, "observe": observers},
        {"type": "forces"},
    ]
    run(program, folder, stages, "yukawa")


def with_lammps(lammps: Path, folder: Path, style: str, commands: str) -> Seen:
    columns = "x y z ix iy iz q" + (" radius" if "sphere" in style else "")
    script = (
        f"atom_style {style}\n{commands}\n"
        f"write_dump all custom back.dump {columns} modify sort id format float %.15g\n"
    )
    subprocess.run(
        [str(lammps), "-log", "lammps.log", "-screen", "none"],
        input=script,
        text=True,
        cwd=folder,
        check=True,
    )
    bounds = np.loadtxt(folder / "back.dump", skiprows=5, max_rows=3)
    rows = np.loadtxt(folder / "back.dump", skiprows=9)
    return Seen(
        positions=rows[:, :3],
        cell=np.diag(bounds[:, 1] - bounds[:, 0]),
        images=rows[:, 3:6],
        charges=rows[:, 6],
        radii=rows[:, 7] if "sphere" in style else None,
    )


def faults(seen: Seen, wanted: Seen, needed: str) -> list[str]:
    """What differs, and what of the `needed` the reader did not find."""
    found = [f"no {name}" for name in needed.split() if getattr(seen, name) is None]
    shift = seen.positions - wanted.positions
    if seen.images is not None:
        shift = shift + seen.images * SIDES
    else:
        shift = shift - np.round(shift / SIDES) * SIDES
    if abs(shift).max() > 1e-5:
        found.append("positions differ")
    for name in ["cell", "radii", "charges", "forces", "frames"]:
        value, truth = getattr(seen, name), getattr(wanted, name)
        if not (value is None or truth is None or np.allclose(value, truth, 1e-6)):
            found.append(f"{name} differ")
    return found


def check_particles(folder: Path, lammps: Path) -> dict[str, list[str]]:
    def expected(table: str, frames: int) -> Seen:
        rows = np.loadtxt(folder / table, delimiter=",", skiprows=1)
        cell = np.diag(SIDES)
        return Seen(rows[:, 1:4], cell, None, RADII, CHARGES, rows[:, 4:7], frames)

    first, last = expected("forces.csv", 1), expected("forces-2.csv", STEPS + 1)
    first.positions = POSITIONS
    everything = "cell images radii charges forces"
    readers: list[tuple[str, str, Callable[[Path], Seen], str]] = [
        ("ASE", "xyz", lambda path: with_ase(path, "extxyz"), everything),
        (
            "ASE",
            "lammpstrj",
            lambda path: with_ase(path, "lammps-dump-text"),
            "cell charges forces",
        ),
        ("MDAnalysis", "xyz", lambda path: with_mdanalysis(path, "XYZ"), ""),
        (
            "MDAnalysis",
            "lammpstrj",
            lambda path: with_mdanalysis(path, "LAMMPSDUMP"),
            "cell forces",
        ),
        ("MDAnalysis", "gsd", with_centred_mdanalysis, "cell charges"),
        ("gsd", "gsd", with_gsd, everything),
        ("OVITO", "xyz", with_ovito, everything),
        ("OVITO", "lammpstrj", with_ovito, everything),
        ("OVITO", "gsd", with_ovito, everything),
    ]
    results = {}
    for name, extension, read, needed in readers:
        for file, wanted in [(f"one.{extension}", first), (f"many.{extension}", last)]:
            results[f"{name}, {file}"] = faults(read(folder / file), wanted, needed)

    hybrid, full = folder / "hybrid.data", folder / "full.data"
    style = "hybrid sphere charge"
    read_dump = f"read_dump many.lammpstrj {STEPS} x y z ix iy iz q"
    data = [
        ("ASE, full.data", with_ase(full, "lammps-data"), "cell charges"),
        ("MDAnalysis, full.data", with_mdanalysis(full, "DATA"), "cell charges"),
        (
            "MDAnalysis, hybrid.data",
            with_mdanalysis(hybrid, "DATA", atom_style=HYBRID_COLUMNS),
            "cell charges",
        ),
        ("OVITO, hybrid.data", with_ovito(hybrid), "cell images radii charges"),
        (
            "LAMMPS, hybrid.data",
            with_lammps(lammps, folder, style, "read_data hybrid.data"),
            "radii",
        ),
        (
            "LAMMPS, full.data",
            with_lammps(lammps, folder, "full", "read_data full.data"),
            "",
        ),
    ]
    results |= {name: faults(seen, first, needed) for name, seen, needed in data}
    seen = with_lammps(lammps, folder, style, f"read_data hybrid.data\n{read_dump}")
    return results | {"LAMMPS, many.lammpstrj": faults(seen, last, "")}


def with_centred_mdanalysis(path: Path) -> Seen:
    seen = with_mdanalysis(path, "GSD")
    seen.positions += SIDES / 2
    return seen


def check_fields(program: Path, folder: Path) -> dict[str, list[str]]:
    """A weakly charged sphere off the centre, against Debye and Hückel's potential."""
    centre, charge = np.array([4.0, 9.0, 6.5]), 3.0
    stages: list[dict[str, Any]] = [
        {
            "type": "particles",
            "box": SIDES.tolist(),
            "positions": [centre.tolist()],
            "charge": charge,
        },
        {"type": "write", "file": "psi.dx", "spacing": 0.6},
        {"type": "write", "file": "anions.dx", "spacing": 0.6, "field": "anions"},
        {"type": "write", "file": "all.vtk", "spacing": 0.6},
    ]
    run(program, folder, stages, "overset")

    def field_faults(points: Array, potential: Array, anions: Array) -> list[str]:
        distance = np.linalg.norm(points - centre, axis=1)
        near = (distance > 1.05) & (distance < 3.0)
        amplitude = charge * BJERRUM_LENGTH / (1 + KAPPA)
        exact = amplitude * np.exp(-KAPPA * (distance[near] - 1)) / distance[near]
        salt = KAPPA**2 / (8 * np.pi * BJERRUM_LENGTH)
        holds = {
            "potential": np.allclose(potential[near], exact, 0.02, 0),
            "anions": np.allclose(anions[near], salt * np.exp(exact), 1e-3, 0),
            "inside": not anions[distance < 0.95].any(),
        }
        return [f"{name} differs" for name, ok in holds.items() if not ok]

    psi, anions = (gridData.Grid(str(folder / f)) for f in ["psi.dx", "anions.dx"])
    points = np.array(list(psi.centers()))
    mesh = meshio.read(folder / "all.vtk")
    fields = [mesh.point_data[name].ravel() for name in ["potential", "anions"]]
    return {
        "GridDataFormats, psi.dx and anions.dx": field_faults(
            points, psi.grid.ravel(), anions.grid.ravel()
        ),
        "meshio, all.vtk": field_faults(mesh.points, *fields),
    }


def report(results: dict[str, list[str]]) -> bool:
    for name, found in results.items():
        print(f"{name:40} {', '.join(found) or 'agrees'}")
    return not any(results.values())


def main() -> int:
    program, folder, lammps = map(Path, sys.argv[1:])
    write_particles(program, folder / "particles")
    particles_agree = report(check_particles(folder / "particles", lammps))
    fields_agree = report(check_fields(program, folder / "fields"))
    return 0 if particles_agree and fields_agree else 1


if __name__ == "__main__":
    sys.exit(main())
