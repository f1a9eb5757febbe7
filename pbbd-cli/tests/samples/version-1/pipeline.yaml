seed: 3
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4, viscosity: 0.89 mPa s}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: bcc, cells: 1, volume_fraction: 0.03, radius: 50 nm, charge: -300}
  - type: brownian
    steps: 12
    dt: 5 us
    integrator: {type: leimkuhler-matthews}
    observe: [{type: msd, every: 2}]
  - {type: forces}
