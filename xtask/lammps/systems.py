"""The laboratory systems, repeated to any size, for LAMMPS and for our own runs."""

import itertools
import pickle
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FOLDER = Path(__file__).parents[2] / "tests/reference/systems"

# The medium, the time step and the walls of each pipeline there.
SETTINGS: dict[str, tuple[dict[str, Any], float, dict[str, Any] | None]] = {
    "standard": ({"bjerrum_length": 0.012, "kappa": 1.5}, 0.006, None),
    "low_salt_crystal": ({"bjerrum_length": 0.012, "kappa": 0.2}, 0.002, None),
    "micelles": ({"bjerrum_length": 0.357, "salt_free": True}, 0.03, None),
    "ludox": ({"bjerrum_length": 0.0894, "kappa": 1.86}, 0.0007, None),
    "layered_slit": (
        {"bjerrum_length": 0.012, "kappa": 0.5},
        0.004,
        {"charge_density": 10},
    ),
}


@dataclass
class System:
    medium: dict[str, Any]
    dt: float
    walls: dict[str, Any] | None
    box: Array
    positions: Array
    radii: Array
    charges: Array

    @staticmethod
    def load(name: str) -> "System":
        _, comment, *rows = (FOLDER / f"{name}.xyz").read_text().splitlines()
        box = np.array(comment.split('"')[1].split(), dtype=float).reshape(3, 3)
        table = np.loadtxt(rows, usecols=range(1, 6))
        return System(*SETTINGS[name], box, table[:, :3], table[:, 3], table[:, 4])

    def repeated(self, times: tuple[int, int, int]) -> "System":
        shifts = np.array(list(itertools.product(*map(range, times)))) @ self.box
        return replace(
            self,
            box=self.box * np.array(times)[:, None],
            positions=(shifts[:, None] + self.positions).reshape(-1, 3),
            radii=np.tile(self.radii, len(shifts)),
            charges=np.tile(self.charges, len(shifts)),
        )

    def strained(self, matrix: Array) -> "System":
        return replace(self, box=self.box @ matrix, positions=self.positions @ matrix)

    def pipeline(
        self, folder: Path, interaction: dict[str, Any], **brownian: Any
    ) -> dict[str, Any]:
        """Our own Brownian run, from a file that it writes to ``folder``."""
        file, edges = folder / "start.xyz", " ".join(map(str, self.box.flat))
        columns = "species:S:1:pos:R:3:radius:R:1:charge:R:1"
        header = f'{len(self.radii)}\nLattice="{edges}" Properties={columns}'
        table = np.column_stack([self.positions, self.radii, self.charges])
        np.savetxt(file, table, "X" + 5 * " %.10g", header=header, comments="")
        moves = {"type": "brownian", "dt": self.dt, "integrator": {"type": "euler"}}
        stages = [{"type": "read", "file": str(file)}, {**moves, **brownian}]
        return {"medium": self.medium, "interaction": interaction, "stages": stages}

    def in_lammps(self, interaction: dict[str, Any], times: str = "1 1 1") -> Any:
        """LAMMPS and its attachment, with the spheres repeated so many ``times``."""
        # Only now, since MPI must not start in the process that calls the launcher.
        from lammps import lammps

        from pbbd.lammps import attach

        lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
        (x, _, _), (xy, y, _), (xz, yz, z) = self.box
        shape = f"prism 0 {x} 0 {y} 0 {z} {xy} {xz} {yz}"
        lmp.commands_string(f"""
            boundary p p {"p" if self.walls is None else "f"}
            region box {shape if xy or xz or yz else f"block 0 {x} 0 {y} 0 {z}"}
            create_box 1 box
            mass 1 1
        """)
        count, turns = (
            len(self.radii),
            np.floor(self.positions @ np.linalg.inv(self.box)),
        )
        inside = (self.positions - turns @ self.box).ravel().tolist()
        lmp.create_atoms(count, list(range(1, count + 1)), [1] * count, inside)
        lmp.commands_string(f"""
            replicate {times}
            compute stress all pressure NULL virial
            thermo_style custom step c_stress
            timestep {self.dt}
        """)
        sizes = {"radius": self.radii, "charge": self.charges}
        keys: dict[str, Any] = {k: v if np.ptp(v) else v[0] for k, v in sizes.items()}
        return lmp, attach(
            lmp, medium=self.medium, walls=self.walls, interaction=interaction, **keys
        )


def on_ranks(
    count: int, folder: Path, work: Callable[..., Any], *arguments: Any
) -> Any:
    """What the first rank returns from ``work``, a function of the running script."""
    file, launcher = folder / "work.pickle", Path(sys.executable).with_name("mpiexec")
    file.write_bytes(pickle.dumps((work, arguments)))
    script = [sys.executable, sys.argv[0], "--rank", str(file)]
    subprocess.run([launcher, "-n", str(count), *script], check=True)
    return pickle.loads(file.read_bytes())


def serve_as_a_rank() -> None:
    """Do the work of ``on_ranks`` and exit, if that has started this process."""
    if sys.argv[1] == "--rank":
        from mpi4py import MPI

        file = Path(sys.argv[2])
        work, arguments = pickle.loads(file.read_bytes())
        result = work(*arguments)
        if MPI.COMM_WORLD.rank == 0:
            file.write_bytes(pickle.dumps(result))
        sys.exit()
