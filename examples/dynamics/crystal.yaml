# Equilibrium averages of a crystal, with the integrator that suits them and a step of its choosing.
output: out/dynamics/crystal
seed: 1
medium: {bjerrum_length: 0.012, kappa: 1.2}
interaction: {type: yukawa, renormalize: true}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 2000}
  - type: brownian
    steps: 10000
    dt: auto
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: msd}
      - {type: energy, skip: 200}
      - {type: pressure, skip: 200}
      - {type: bond-order, skip: 200}
      - {type: pair-distribution, skip: 200}
      - {type: structure-factor, skip: 200}
      - {type: trajectory, every: 500, file: trajectory.gsd}
