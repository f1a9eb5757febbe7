"""Checks that our files come back whole from ASE and OVITO, and our table in LAMMPS.

Usage: round_trips.py PBBD FOLDER LMP
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import ase.io  # type: ignore
import numpy as np
from ovito.io import export_file, import_file  # type: ignore
from readers import run_pbbd
from written import BJERRUM_LENGTH, CHARGES, POSITIONS, RADII, SIDES, report, run

NAMES = ["α", "small one", "α", "small one"]
TABLE_TOLERANCE = 5e-3


def read_back(program: Path, file: Path, copies: int, factor: float) -> list[str]:
    """What pbbd misses in `file`, which has our spheres, their charges times `factor`."""
    folder = file.with_suffix("")
    # The radii go by name, so they are right only if the names are.
    radii = {"α": 1.1, "small one": 0.4}
    stages: list[dict[str, Any]] = [
        {"type": "read", "file": str(file), "radius": radii},
        {"type": "write", "file": "back.dump"},
    ]
    outcome = run_pbbd(program, folder, {"stages": stages})
    if outcome.returncode:
        return [outcome.stderr]
    rows = np.loadtxt(folder / "back.dump", skiprows=9)
    holds = {
        "species": np.allclose(rows[:, 8], [radii[name] for name in NAMES * copies]),
        "charges": np.allclose(rows[:, 9], factor * np.tile(CHARGES, copies)),
        "images": np.allclose(rows[:4, 2:5] + rows[:4, 5:8] * SIDES, POSITIONS),
    }
    return [f"{name} differ" for name, ok in holds.items() if not ok]


def check_round_trips(program: Path, folder: Path) -> dict[str, list[str]]:
    trajectory = {"type": "trajectory", "every": 1, "file": "many.xyz.gz"}
    stages: list[dict[str, Any]] = [
        {
            "type": "particles",
            "box": SIDES.tolist(),
            "positions": POSITIONS.tolist(),
            "radius": RADII.tolist(),
            "charge": CHARGES.tolist(),
            "types": NAMES,
        },
        {"type": "write", "file": "ours.xyz"},
        {"type": "brownian", "steps": 5, "dt": 1e-3, "observe": [trajectory]},
    ]
    run(program, folder, stages, "yukawa")

    atoms = ase.io.read(folder / "ours.xyz")
    ase.io.write(folder / "ase.xyz", atoms)
    ase.io.write(folder / "repeated.xyz", atoms.repeat((2, 1, 1)))
    atoms.set_initial_charges(3 * CHARGES)
    ase.io.write(folder / "recharged.xyz", atoms)

    data = import_file(str(folder / "ours.xyz")).compute()
    vectors = [
        f"{name}.{axis}" for name in ["Position", "Periodic Image"] for axis in "XYZ"
    ]
    columns = ["Particle Type", *vectors, "Charge"]
    export_file(data, str(folder / "ovito.xyz"), "xyz", columns=columns)
    types = len(set(data.particles["Particle Type"][...]))

    many = str(folder / "many.xyz.gz")
    frames = [len(ase.io.read(many, ":")), import_file(many).num_frames]
    return {
        "ASE and back": read_back(program, folder / "ase.xyz", 1, 1),
        "ASE, repeated, and back": read_back(program, folder / "repeated.xyz", 2, 1),
        "ASE, new charges, and back": read_back(
            program, folder / "recharged.xyz", 1, 3
        ),
        "OVITO's species": [] if types == 2 else [f"{types} types"],
        "OVITO and back": read_back(program, folder / "ovito.xyz", 1, 1),
        "ASE and OVITO, many.xyz.gz": [] if frames == [6, 6] else [f"{frames} frames"],
    }


def table_error(
    program: Path, folder: Path, lammps: Path, kappa: float, charges: list[int]
) -> float:
    """The largest relative error of LAMMPS's force, from contact to the cutoff."""
    pipeline = {
        "medium": {"bjerrum_length": BJERRUM_LENGTH, "kappa": kappa},
        "interaction": {"type": "yukawa", "cutoff": 10},
        "stages": [
            {"type": "pair-force", "charge": charges, "distances": [3, 4, 5, 6, 8]}
        ],
    }
    outcome = run_pbbd(program, folder, pipeline)
    if outcome.returncode:
        sys.exit(outcome.stderr)
    fit = json.loads((folder / "summary.json").read_text())["stages"][0]
    cutoff = float((folder / "pair_force.table").read_text().split()[-3])
    script = (
        "region all block 0 1000 0 1000 0 1000\ncreate_box 2 all\nmass * 1\n"
        "include pair_force_table.lammps\n"
        "pair_coeff 1 1 pair_force.table YUKAWA\npair_coeff 2 2 pair_force.table YUKAWA\n"
        f"pair_write 1 2 20000 r 2 {0.9999 * cutoff} seen.table SEEN\n"
    )
    command = [str(lammps), "-log", "lammps.log", "-screen", "none"]
    subprocess.run(command, input=script, text=True, cwd=folder, check=True)
    lines = (folder / "seen.table").read_text().splitlines()[-20000:]
    _, r, _, force = np.loadtxt(lines).T
    k = fit["kappa_eff"]
    strength = (
        np.sign(np.prod(charges)) * BJERRUM_LENGTH * (fit["z_eff"] / (1 + k)) ** 2
    )
    exact = strength * np.exp(k * (2 - r)) * (k + 1 / r) / r
    return float(abs(force / exact - 1).max())


def check_tables(program: Path, folder: Path, lammps: Path) -> bool:
    errors = []
    for kappa in [0.01, 0.03, 0.1, 0.3, 1.0, 2.0]:
        for name, charges in [("like", [400, 400]), ("unlike", [400, -250])]:
            place = folder / f"{name}-{kappa}"
            errors.append(table_error(program, place, lammps, kappa, charges))
            print(
                f"{f'LAMMPS, table, {name}, κa = {kappa}':40} off by {errors[-1]:.1e}"
            )
    return all(error < TABLE_TOLERANCE for error in errors)


def main() -> int:
    program, folder, lammps = map(Path, sys.argv[1:])
    files_agree = report(check_round_trips(program, folder / "round-trips"))
    tables_agree = check_tables(program, folder / "tables", lammps)
    return 0 if files_agree and tables_agree else 1


if __name__ == "__main__":
    sys.exit(main())
