# What small-angle X-ray scattering sees in silica of 8 nm with a spread of radii.
output: out/scattering/polydisperse
seed: 2
medium: {salt: 1 mM, temperature: 298 K, permittivity: 78.4}
interaction: {type: yukawa, renormalize: true}
stages:
  - {type: random, count: 200, volume_fraction: 0.05, radius: 8 nm, polydispersity: 0.1, charge: -60}
  - {type: brownian, steps: 200}
  - type: brownian
    steps: 1200
    integrator: {type: leimkuhler-matthews}
    observe:
      - {type: intensity, every: 20, skip: 100}
