# error: stages.0.diameter: unknown key `diameter`; give half of it as `radius`
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4}
stages:
  - {type: lattice, cells: 2, volume_fraction: 0.03, diameter: 100 nm, charge: -1500}
