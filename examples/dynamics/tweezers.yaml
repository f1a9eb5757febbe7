# A trap drags one sphere through a fluid; then a constant force does, past two pinned spheres.
output: out/dynamics/tweezers
seed: 6
medium: {bjerrum_length: 0.012, kappa: 1.2}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 200}
  - type: brownian
    steps: 4000
    dt: auto
    integrator: {type: heun}
    external:
      - {type: trap, spheres: 0, stiffness: 20, velocity: [1, 0, 0]}
    observe:
      - {type: energy, skip: 200}
      - {type: trajectory, every: 100, file: trap.xyz}
  - type: brownian
    steps: 2000
    dt: auto
    integrator: {type: heun}
    external:
      - {type: constant-force, spheres: 0, force: [3, 0, 0]}
      - {type: pin, spheres: [40, 70]}
    observe:
      - {type: trajectory, every: 100, file: force.xyz}
