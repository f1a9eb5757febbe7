# The same fluid without and with hydrodynamics: the structure stays, and the diffusion changes.
output: out/dynamics/hydrodynamics
seed: 3
medium: {bjerrum_length: 0.012, kappa: 1.2}
interaction: {type: yukawa}
stages:
  - {type: random, count: 108, volume_fraction: 0.03, charge: 200}
  - {type: brownian, steps: 500, dt: auto}
  - type: brownian
    steps: 2000
    dt: 0.02
    integrator: {type: heun}
    observe: [{type: diffusion, every: 1}, {type: energy}]
  - type: brownian
    steps: 2000
    dt: 0.02
    integrator: {type: heun}
    mobility: {type: rotne-prager}
    observe: [{type: diffusion, every: 1}, {type: energy}]
