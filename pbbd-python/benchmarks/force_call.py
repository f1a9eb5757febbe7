"""A force call from ASE against a step of the command, on the system `standard`.

Both solve the same sequence of positions, in turns. The first, cold solve is left out.
Arguments: the number of threads, 2 by default.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from ase import Atoms

import pbbd
from pbbd.ase import PoissonBoltzmann

SYSTEM = Path(__file__).parents[2] / "tests/reference/systems/standard.yaml"
ROUNDS = 5


def command(folder: str, threads: int, steps: int) -> tuple[dict, float]:
    """The summary and the CPU time of a run."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    options = f"--quiet --threads {threads} --set stages.2.steps={steps}".split()
    program = [sys.executable, "-m", "pbbd", SYSTEM, "--output", folder, *options]
    subprocess.run(program, check=True, capture_output=True)  # type: ignore[arg-type]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = sum(after[:2]) - sum(before[:2])
    return json.loads(Path(folder, "summary.json").read_bytes()), seconds


def main(threads: int, steps: int = 300) -> None:
    pbbd.set_threads(threads)
    with tempfile.TemporaryDirectory() as folder:
        settings = command(folder, threads, 1)[0]["pipeline"]
        read, _, brownian = settings["stages"]
        read["file"] = SYSTEM.parent / read["file"]
        simulation = pbbd.Simulation.from_pipeline(
            {**settings, "stages": [read, brownian]}
        )
        start, path = simulation.spheres, []
        for _ in range(steps):
            simulation.step()
            path.append(simulation.positions)

        rows = []
        for _ in range(ROUNDS):
            summary, long = command(folder, threads, steps)
            step = summary["stages"][2]["seconds_per_step"]
            step_cpu = (long - command(folder, threads, 1)[1]) / (steps - 1)

            atoms = Atoms(positions=start.positions, cell=start.box, pbc=True)
            atoms.set_initial_charges(start.charges)
            atoms.calc = PoissonBoltzmann(
                medium=settings["medium"], interaction=settings["interaction"]
            )
            atoms.get_forces()
            clocks = time.perf_counter(), time.process_time()
            for positions in path:
                atoms.positions = positions
                atoms.get_forces()
            now = time.perf_counter(), time.process_time()
            rows.append([step, step_cpu, *(np.subtract(now, clocks) / steps)])

    for clock, name in enumerate(["wall", "CPU"]):
        step, call = (statistics.median(r[clock + i] for r in rows) for i in (0, 2))
        ratio = statistics.median(row[clock + 2] / row[clock] for row in rows)
        print(
            f"{name}: a step {step * 1e3:.2f} ms, a call {call * 1e3:.2f} ms, ratio {ratio:.2f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2)
