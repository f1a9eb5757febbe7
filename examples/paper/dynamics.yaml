# The paper's 108 spheres, moved as it moves them: finite differences, SOR and Euler steps.
# A step takes over a second. `--set interaction.type=spectral` is the way to go on for longer.
output: out/paper/dynamics
seed: 7
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: overset}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 2000}
  - type: brownian
    steps: 100
    dt: 0.01
    observe:
      - {type: msd, every: 2}
