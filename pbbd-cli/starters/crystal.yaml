# Brownian dynamics of a crystal of 32 charged spheres.
# Lengths are in the spheres' radius a, and times in a²/D₀.
seed: 7
medium:
  bjerrum_length: 0.012
  kappa: 1.5
interaction: {type: auto}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 2000}
  - {type: forces}
  - type: brownian
    steps: 300
    dt: 0.01
    observe:
      - {type: msd, every: 10}
      - {type: trajectory, every: 50, file: trajectory.xyz}
  - {type: write, file: final.xyz}
