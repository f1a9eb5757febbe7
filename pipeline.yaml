# A crystal of 108 charged spheres, shaken off their sites: the forces on them, a map of the
# potential, and dynamics in which the crystal holds.
# Lengths are in the spheres' radius a, energies in kT and times in a²/D₀.
seed: 7
output: out/crystal
medium:
  bjerrum_length: 0.012
  kappa: 1.0
interaction: {type: auto}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 2000, displacement: 0.15}
  - {type: forces}
  - {type: field-plane, points: 151}
  - type: brownian
    steps: 500
    dt: 0.005
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: msd, every: 2}
      - {type: pair-distribution, every: 10, skip: 100}
      - {type: trajectory, every: 100, file: trajectory.xyz}
  - {type: write, file: final.xyz}
