"""The flow curve of a fluid of charged spheres, under LAMMPS's shear.

    pbbd small-fluid.yaml
    python flow_curve.py        # or under mpiexec

The solvent carries the spheres along with the box, and does not couple them. So the
stress is that of the double layers alone. Needs `pbbd[lammps]` and matplotlib. Prints a
table and writes flow_curve.svg.
"""

import matplotlib.pyplot as plt
import numpy as np
from lammps import lammps
from mpi4py import MPI

from pbbd.lammps import attach

MEDIUM = {"bjerrum_length": 0.012, "kappa": 1.0}
CHARGE, VOLUME_FRACTION, TIME_STEP = 250, 0.03, 0.005
POTENTIAL = "out/small-fluid/potential.json"
RATES = [0.1, 0.2, 0.5, 1.0, 2.0]
# A run has so many spans. The first forgets the start, and the others give the error.
SPANS = 9


def shear_stress(rate: float, steps: int, cells: int = 4) -> tuple[float, float]:
    """The mean in kT/a³ and its error, at a `rate` in D₀/a², from spans of `steps`."""
    lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
    lmp.commands_string(f"""
        lattice fcc {VOLUME_FRACTION / 4.18879}
        region box prism 0 {cells} 0 {cells} 0 {cells} 0 0 0
        create_box 1 box
        create_atoms 1 box
        mass 1 1
    """)
    interaction = {"type": "fitted", "load": POTENTIAL}
    attach(lmp, medium=MEDIUM, charge=CHARGE, interaction=interaction)
    lmp.commands_string(f"""
        timestep {TIME_STEP}
        fix move all brownian 1 7 gamma_t 1 rng gaussian
        fix shear all deform 1 xy erate {rate} remap x
        compute virial all pressure NULL virial
        fix mean all ave/time 10 {steps // 10} {steps} c_virial[4]
    """)
    means = []
    for _ in range(SPANS):
        lmp.command(f"run {steps}")
        means.append(-lmp.extract_fix("mean", 0, 0))
    lmp.close()
    return float(np.mean(means[1:])), np.std(means[1:], ddof=1) / np.sqrt(SPANS - 1)


def main() -> None:
    stresses, errors = np.array([shear_stress(rate, 600) for rate in RATES]).T
    if MPI.COMM_WORLD.rank > 0:
        return
    # With D₀ = kT/(6πηa) the solvent's viscosity η is 1/(6π) in these units.
    viscosities, misses = 6 * np.pi * np.array([stresses, errors]) / RATES
    print("rate | stress | added viscosity over the solvent's")
    for row in zip(RATES, stresses, errors, viscosities, misses):
        print("{} | {:.5f} ± {:.5f} | {:.3f} ± {:.3f}".format(*row))
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2), layout="constrained")
    left.errorbar(RATES, stresses, errors, marker=".")
    left.set(xlabel="shear rate in D₀/a²", ylabel="shear stress in kT/a³")
    right.errorbar(RATES, viscosities, misses, marker=".")
    right.set(xlabel="shear rate in D₀/a²", ylabel="added viscosity over the solvent's")
    left.set(xscale="log", yscale="log")
    right.set(xscale="log", ylim=(0, None))
    plt.rcParams["svg.fonttype"] = "none"
    figure.savefig("flow_curve.svg", metadata={"Date": None})


if __name__ == "__main__":
    main()
