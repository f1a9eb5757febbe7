"""Checks that run on every rank: `mpiexec -n 2 python lammps_cases.py NAME ...`."""

import sys
from typing import Any

import numpy as np
import pytest
from lammps import lammps
from mpi4py import MPI
from numpy.typing import NDArray

import pbbd
from pbbd.lammps import attach

MEDIUM = {"bjerrum_length": 0.012, "kappa": 1.1}
SIDE = 6.4


def crystal(cells: int, setup: str = "", tilt: str = "0 0 0") -> Any:
    """A shaken fcc rod of two types, which the ranks divide along its length."""
    lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
    lmp.commands_string(f"""
        atom_style hybrid sphere charge
        atom_modify map yes
        processors * 1 1
        {setup}
        lattice fcc {4 / SIDE**3} origin 0.25 0.25 0.25
        region box prism -1 {cells - 1} 0 2 0 2 {tilt}
        create_box 2 box
        create_atoms 1 box
        mass * 1
        set type 1 type/fraction 2 0.3 5
        set type 1 diameter 2.0 charge 700
        set type 2 diameter 1.6 charge 450
        displace_atoms all random 0.25 0.25 0.25 7 units box
        compute stress all pressure NULL virial
        thermo_style custom step c_stress[*]
        timestep 0.002
    """)
    return lmp


def gathered(lmp: Any, name: str, width: int = 1) -> NDArray[np.float64]:
    return np.array(lmp.gather_atoms(name, 1, width)).reshape(-1, width).squeeze()


def compare(lmp: Any, **settings: Any) -> None:
    """LAMMPS's forces and stress with those of one solve of the whole."""
    low, high, xy, yz, xz, *_ = lmp.extract_box()
    x, y, z = np.subtract(high, low)
    spheres = {"radius": gathered(lmp, "radius"), "charge": gathered(lmp, "q")}
    positions, forces = gathered(lmp, "x", 3) - low, gathered(lmp, "f", 3)
    stress = np.array(lmp.numpy.extract_compute("stress", 0, 1))
    if MPI.COMM_WORLD.rank == 0:
        box = [[x, 0, 0], [xy, y, 0], [xz, yz, z]]
        whole = pbbd.solve(positions, box=box, **{**spheres, **settings})
        error = np.linalg.norm(forces - whole.forces) / np.linalg.norm(whole.forces)
        assert error < 1e-2, error
        assert whole.pressure_tensor is not None
        tensor = whole.pressure_tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        np.testing.assert_allclose(stress, tensor, atol=5e-3 * abs(tensor).max())


def sheared() -> None:
    lmp = crystal(12, tilt="0.5 0 0.5")
    forces = attach(lmp, medium=MEDIUM, interaction={"type": "spectral"})
    lmp.commands_string("""
        fix move all brownian 1 3 gamma_t 1
        fix drift all addforce 100 0 0
        fix shear all deform 1 xy erate 1 y erate 0.2 remap x
        run 0
    """)
    cold = forces.iterations
    lmp.command("run 10")
    assert 0 < forces.iterations - cold < 11 * 8 and forces.solves == {"spectral": 12}
    assert MPI.COMM_WORLD.size == 1 or forces.solved_spheres < 180
    lmp.commands_list(["unfix drift", "run 0"])
    compare(lmp, medium=MEDIUM)


def closed_slit() -> None:
    lmp, medium = crystal(12, "boundary p p f"), {**MEDIUM, "closed": True}
    lmp.command("change_box all z delta -0.2 0.2")
    lmp.command("delete_atoms random fraction 0.3 yes all NULL 4 compress yes")
    attach(lmp, medium=medium, walls={"charge_density": 4})
    lmp.commands_list(["fix move all brownian 1 3 gamma_t 1", "run 3"])
    compare(lmp, medium=medium, walls={"charge_density": 4})


def fitted() -> None:
    lmp = crystal(12)
    lmp.command("set type 2 diameter 2.0 charge 700")
    loaded = {"type": "fitted", "load": "small/potential.json"}
    forces = attach(lmp, medium=MEDIUM, interaction=loaded)
    lmp.commands_list(["fix move all brownian 1 3 gamma_t 1", "run 450"])
    assert forces.solves == {"fitted": 451} and 2 <= len(forces.audits) < 9
    assert forces.force_error and 0 < forces.force_error < 1e-2
    compare(lmp, medium=MEDIUM)
    with pytest.raises(pbbd.InputError, match="volume"):
        lmp.commands_list(["fix grow all deform 1 y erate 1", "run 10"])


def empty_rank() -> None:
    """The spheres lie in the first third of the box."""
    lmp = crystal(12)
    lmp.commands_string("""
        region void block 2.9 11 INF INF INF INF
        delete_atoms region void compress yes
    """)
    forces = attach(lmp, medium=MEDIUM)
    lmp.command("run 0")
    assert bool(forces.solves) == (MPI.COMM_WORLD.rank == 0)
    compare(lmp, medium=MEDIUM)


def failure() -> None:
    """Two atoms of the last rank lie within each other."""
    lmp = crystal(12)
    medium = {**MEDIUM, "kappa": 8}
    attach(lmp, medium=medium, interaction={"type": "pair-sum"})
    if MPI.COMM_WORLD.size > 1:
        with pytest.raises(pbbd.InputError, match="do not lower"):
            lmp.commands_list(["comm_modify cutoff 0.5", "run 0"])
    attach(lmp, medium=medium, interaction={"type": "pair-sum"})
    lmp.commands_string("""
        set atom 1 x 57.0 y 3 z 3
        set atom 2 x 57.1 y 3 z 3
        change_box all x delta 0 0
        fix move all brownian 1 3 gamma_t 1
    """)
    with pytest.raises(pbbd.RunError, match="no slight overlap"):
        lmp.command("run 50")
    assert lmp.extract_global("ntimestep") == 0


def lone_failure() -> None:
    lmp = crystal(12)
    attach(lmp, medium=MEDIUM)
    if MPI.COMM_WORLD.rank == 1:
        raise ValueError("a fault in the script")
    lmp.command("run 0")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        globals()[name]()
