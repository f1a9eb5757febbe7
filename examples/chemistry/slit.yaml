# Spheres between two charged walls, which push them towards the middle.
output: out/chemistry/slit
seed: 3
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: overset, solver: {type: newton-multigrid}}
stages:
  - type: particles
    box: [9, 9, 6]
    walls: {charge_density: 10}
    charge: 200
    positions: [[2, 2, 2.4], [6.5, 3, 3.4], [4, 6.8, 3]]
  - {type: forces}
  - {type: field-plane, origin: [0, 2, 0], right: [9, 0, 0], up: [0, 0, 6], points: 121}
  - type: brownian
    steps: 30
    dt: 0.004
    observe:
      - {type: density-profile, every: 2}
