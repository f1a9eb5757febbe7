# A monolayer of 790 nm silica between glass walls, which freezes as it is compressed.
# 224 spheres are 14 × 16 rows of a triangular lattice, and so fit a square box.
# `cargo xtask validate monolayer` runs it and draws the figure of docs/walls.md.
output: out/walls/monolayer
seed: 11
medium: {bjerrum_length: 0.000905, kappa: 4.5}
interaction: {type: pair-sum}
stages:
  - type: random
    count: 224
    height: 4.6
    volume_fraction: 0.05
    gap: 0.7
    charge: -6000
    walls: {charge_density: -624}
  - type: brownian
    steps: 50000
    dt: 0.004
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: hexatic-order, every: 100, skip: 25000}
      - {type: diffusion, every: 100, skip: 25000, in_plane: true}
sweep:
  stages.0.volume_fraction: [0.05, 0.06, 0.066, 0.07, 0.074, 0.078, 0.084, 0.09]
