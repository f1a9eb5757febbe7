# error: stages.1.dt: `10 nm` is no time
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500, radius: 50 nm}
  - {type: brownian, steps: 5, dt: 10 nm}
