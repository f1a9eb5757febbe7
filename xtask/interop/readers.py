"""Particle files as other programs read them, in one common form."""

import json
import subprocess
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import ase.io  # type: ignore
import gsd.hoomd  # type: ignore
import MDAnalysis  # type: ignore
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

warnings.simplefilter("ignore")


@dataclass
class Seen:
    """The last frame of a file. What a reader does not offer is None."""

    positions: Array
    cell: Array | None = None
    images: Array | None = None
    radii: Array | None = None
    charges: Array | None = None
    forces: Array | None = None
    frames: int | None = None


def run_pbbd(
    program: Path, folder: Path, pipeline: dict[str, Any]
) -> subprocess.CompletedProcess[str]:
    """Runs a pipeline into `folder`. JSON is YAML too."""
    folder.mkdir(parents=True)
    file = folder / "pipeline.yaml"
    file.write_text(json.dumps(pipeline))
    command = [str(program), str(file), "--quiet", "--output", str(folder)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def with_ase(path: Path, kind: str, **options: str) -> Seen:
    frames = ase.io.read(path, index=":", format=kind, **options)
    atoms = frames[-1]
    columns = atoms.arrays | (atoms.calc.results if atoms.calc else {})
    charges = columns.get("charges", columns.get("initial_charges"))
    return Seen(
        positions=atoms.positions,
        cell=atoms.cell.array if atoms.cell.rank == 3 else None,
        images=columns.get("image"),
        radii=columns.get("radius"),
        charges=None if charges is None else np.ravel(charges),
        forces=columns.get("forces"),
        frames=len(frames),
    )


def with_mdanalysis(path: Path, kind: str, **options: str | bool) -> Seen:
    universe = MDAnalysis.Universe(str(path), format=kind, **options)
    step = universe.trajectory[-1]
    has_charges = hasattr(universe.atoms, "charges")
    return Seen(
        positions=step.positions.astype(float),
        cell=step.triclinic_dimensions,
        charges=universe.atoms.charges if has_charges else None,
        forces=step.forces if step.has_forces else None,
        frames=len(universe.trajectory),
    )


def with_gsd(path: Path) -> Seen:
    with gsd.hoomd.open(path) as trajectory:
        frame, frames = trajectory[-1], len(trajectory)
    x, y, z, xy, xz, yz = frame.configuration.box.astype(float)
    cell = np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
    return Seen(
        positions=frame.particles.position + cell.sum(axis=0) / 2,
        cell=cell,
        images=frame.particles.image,
        radii=frame.particles.diameter / 2,
        charges=frame.particles.charge,
        forces=frame.log.get("particles/force"),
        frames=frames,
    )


def with_ovito(path: Path) -> Seen:
    # OVITO brings Qt, which only this reader needs.
    from ovito.io import import_file  # type: ignore

    pipeline = import_file(str(path))
    data = pipeline.compute(pipeline.num_frames - 1)
    columns = {name.lower(): values[...] for name, values in data.particles.items()}
    return Seen(
        positions=columns["position"] - data.cell[:, 3],
        cell=data.cell[:, :3].T,
        images=columns.get("periodic image", columns.get("image")),
        radii=columns.get("radius"),
        charges=columns.get("charge"),
        forces=columns.get("force"),
        frames=pipeline.num_frames,
    )
