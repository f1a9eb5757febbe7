seed: 3
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4, viscosity: 0.89 mPa s}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, radius: 50 nm, charge: -300}
  - type: brownian
    steps: 12
    dt: 5 us
    integrator: {type: leimkuhler-matthews}
    external: [{type: trap, spheres: 0, stiffness: 4}]
    observe:
      - {type: msd, every: 2}
      - {type: trajectory, every: 6}
      - {type: energy, every: 2}
      - {type: pressure, every: 2}
      - {type: pair-distribution, every: 2, bins: 8}
      - {type: structure-factor, every: 2, k_max: 1.5}
      - {type: bond-order, every: 2}
      - {type: density-profile, every: 2, bins: 5}
      - {type: diffusion, every: 2}
      - {type: scattering, every: 2, k: [1]}
  - {type: forces}
