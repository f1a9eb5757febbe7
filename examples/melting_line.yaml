# The melting line of the fcc crystal in the (κa, Z) plane at η = 0.03, from Poisson-Boltzmann and
# from renormalized Yukawa forces. The whole grid is a job for a cluster.
# `cargo xtask validate melting-line` runs only the points that bracket the line, and draws it.
output: out/melting_line
seed: 5
medium: {bjerrum_length: 0.012, kappa: 0.2}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 300}
  - {type: melting-parameters}
  - type: brownian
    steps: 1600
    dt: auto
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: msd, every: 5}
sweep:
  interaction: [{type: spectral}, {type: yukawa, renormalize: true}]
  medium.kappa: [0.2, 0.5, 0.8, 1.1]
  stages.0.charge: [200, 220, 240, 265, 290, 320, 350, 385, 425, 470, 515, 570, 625, 690, 760, 840]
