# A sediment at low salt. Its counterions lift it far above the barometric height of 2 radii.
# `cargo xtask validate sediment` runs it and draws the figure of docs/walls.md.
output: out/walls/sediment
seed: 7
medium: {bjerrum_length: 0.012, kappa: 0.2}
interaction: {type: spectral}
stages:
  - {type: random, count: 100, box: [32, 32, 100], walls: {}, charge: 40}
  # Pair forces let it settle cheaply.
  - type: brownian
    interaction: {type: yukawa}
    steps: 3000
    dt: 0.1
    external: [{type: gravity, weight: 0.5}]
  - type: brownian
    steps: 1500
    dt: 0.1
    integrator: {type: leimkuhler-matthews}
    external: [{type: gravity, weight: 0.5}]
    observe:
      - {type: density-profile, every: 2, skip: 300, bins: 25}
      - {type: pressure, every: 100, skip: 300}
