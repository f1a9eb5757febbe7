# Weakly charged spheres at high salt stick together by van der Waals forces.
output: out/dynamics/aggregation
seed: 7
medium: {bjerrum_length: 0.012, kappa: 3}
interaction: {type: yukawa}
stages:
  - {type: random, count: 64, volume_fraction: 0.1, charge: 20}
  - type: brownian
    steps: 24000
    dt: 1.0e-4
    integrator: {type: leimkuhler-matthews}
    external:
      - {type: van-der-waals, hamaker: 7, gap_offset: 0.1}
    observe:
      - {type: pair-distribution, every: 200, skip: 12000, range: 5}
