# Spheres settle in a slit, and form layers on its floor.
output: out/dynamics/sedimentation
seed: 5
interaction: {type: yukawa}
stages:
  - {type: random, count: 150, box: [16, 16, 20], walls: {}, charge: 0}
  - type: brownian
    steps: 10000
    dt: auto
    integrator: {type: leimkuhler-matthews}
    external:
      - {type: gravity, weight: 0.8}
    observe:
      - {type: density-profile, skip: 3000}
