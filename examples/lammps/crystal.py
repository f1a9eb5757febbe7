"""A large crystal under `fix brownian`, which goes on from its last restart file.

    pbbd small-crystal.yaml
    mpiexec -n 2 python crystal.py CELLS STEPS

The first command fits the potential on 108 spheres. The box has 4 CELLS³ spheres, and a
run that is started again goes on until it has taken STEPS in all. Needs `pbbd[lammps]`.
"""

import sys
from pathlib import Path

from lammps import lammps

from pbbd.lammps import attach

MEDIUM = {"bjerrum_length": 0.012, "kappa": 1.5}
CHARGE, VOLUME_FRACTION, TIME_STEP = 2000, 0.03, 0.006
POTENTIAL = "out/small-crystal/potential.json"
RESTART, RESTART_EVERY = Path("crystal.restart"), 1000


def main(cells: int, steps: int) -> None:
    lmp = lammps(cmdargs=["-log", "none"])
    if RESTART.exists():
        lmp.command(f"read_restart {RESTART}")
    else:
        lmp.commands_string(f"""
            lattice fcc {VOLUME_FRACTION / 4.18879}
            region box block 0 {cells} 0 {cells} 0 {cells}
            create_box 1 box
            create_atoms 1 box
            mass 1 1
        """)
    interaction = {"type": "fitted", "load": POTENTIAL}
    forces = attach(lmp, medium=MEDIUM, charge=CHARGE, interaction=interaction)

    # A restart file holds no state of the noise, so each start takes another seed.
    step = lmp.extract_global("ntimestep")
    lmp.commands_string(f"""
        timestep {TIME_STEP}
        atom_modify sort 1000 10
        fix move all brownian 1 {1 + step} gamma_t 1 rng gaussian
        compute virial all pressure NULL virial
        variable pressure equal c_virial+atoms/vol
        thermo_style custom step v_pressure
        thermo 100
    """)
    is_first_rank = lmp.extract_setting("world_rank") == 0
    while step < steps:
        step = min(step + RESTART_EVERY, steps)
        # A job that is killed while it writes leaves the last file whole.
        lmp.commands_list([f"run {step} upto post no", f"write_restart {RESTART}.new"])
        if is_first_rank:
            Path(f"{RESTART}.new").replace(RESTART)
            print(f"step {step}: the audits found an error of {forces.force_error}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
