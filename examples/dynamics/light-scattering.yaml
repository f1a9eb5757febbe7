# What dynamic light scattering sees in a charged fluid, in laboratory units.
output: out/dynamics/light-scattering
seed: 2
medium: {salt: 0.05 mM, temperature: 298 K, permittivity: 78.4, viscosity: 0.89 mPa s}
interaction: {type: yukawa, renormalize: true}
stages:
  - {type: random, count: 200, volume_fraction: 0.03, radius: 50 nm, charge: 250}
  - {type: brownian, steps: 500, dt: auto}
  - type: brownian
    steps: 4000
    dt: 10 us
    integrator: {type: heun}
    observe:
      - {type: structure-factor}
      - {type: scattering, every: 2, k: [12 /um, 26 /um]}
      - {type: diffusion, every: 1}
