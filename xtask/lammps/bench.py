"""Our own steps and those of LAMMPS: `bench.py METHOD FOLDER [--quick]`.

It writes one row for each engine to FOLDER/steps.csv, with our own as 0 ranks.
"""

import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from systems import System, on_ranks, serve_as_a_rank

import pbbd

# The copies of the box, the steps that are left out, and the steps that are timed. With
# `spectral` all lie before its second comparison of resolutions.
SIZES = {"fitted": ((21, 21, 21), 15, 30), "spectral": ((7, 7, 6), 1, 12)}
Times = tuple[int, int, int]


def peak_bytes() -> int:
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def own(pipeline: dict[str, Any], first: int, steps: int) -> list[float]:
    pbbd.set_threads(1)
    simulation = pbbd.Simulation.from_pipeline(pipeline)
    simulation.step(first)
    start = time.perf_counter()
    simulation.step(steps)
    return [(time.perf_counter() - start) / steps, np.nan, peak_bytes(), np.nan]


def in_lammps(
    interaction: dict[str, Any], times: Times, first: int, steps: int
) -> list[float]:
    pbbd.set_threads(1)
    system = System.load("standard")
    lmp, forces = system.in_lammps(interaction, "{} {} {}".format(*times))
    lmp.commands_string(f"""
        fix move all brownian 1 7 gamma_t 1 rng gaussian
        thermo_style custom step
        run {first} post no
    """)
    # LAMMPS asks for the virial at the last step of every run.
    times_taken = []
    for count in (steps + 1, 1):
        start = time.perf_counter()
        lmp.command(f"run {count} pre no post no")
        times_taken.append(time.perf_counter() - start)
    longer, with_virial = times_taken
    seconds, add = (longer - with_virial) / steps, lmp.get_mpi_comm().allreduce
    assert set(forces.solves) == {interaction["type"]}, forces.solves
    solved = np.nan if forces.audits else add(forces.solved_spheres)
    return [seconds, with_virial, add(peak_bytes()), solved]


def main() -> None:
    serve_as_a_rank()
    method, folder, system = sys.argv[1], Path(sys.argv[2]), System.load("standard")
    (times, first, steps), interaction = SIZES[method], {"type": method}
    if "--quick" in sys.argv:
        times = (4, 2, 2)
    if method == "fitted":
        small = system.pipeline(folder, interaction, steps=5000)
        pbbd.run(small, output=folder / "small", progress=False)
        interaction["load"] = str(folder / "small/potential.json")
    large = system.repeated(times)
    pipeline = large.pipeline(folder, interaction)
    rows = {0: on_ranks(1, folder, own, pipeline, first, steps)}
    for ranks in (1, 2) if method == "fitted" else (2,):
        rows[ranks] = on_ranks(
            ranks, folder, in_lammps, interaction, times, first, steps
        )
    table = [[ranks, len(large.radii), *row] for ranks, row in rows.items()]
    header = "ranks,spheres,seconds,with_virial,bytes,solved"
    np.savetxt(folder / "steps.csv", table, "%.9g", ",", header=header, comments="")


if __name__ == "__main__":
    main()
