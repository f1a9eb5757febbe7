# The mean square displacement of 108 spheres started on fcc: the paper's fifth result.
# A crystal reaches a plateau below the Lindemann ratio of 0.19; a melt does not.
output: out/paper/melting
seed: 11
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: spectral}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 4000}
  - {type: melting-parameters}
  - type: brownian
    steps: 1600
    dt: auto
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: msd, every: 4}
sweep:
  medium.kappa: [1.0, 1.5]
  stages.0.charge: [100, 400, 500, 550, 600, 1000, 2000, 2500, 3000, 4000]
