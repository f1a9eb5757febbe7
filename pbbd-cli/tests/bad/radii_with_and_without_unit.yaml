# error: stages.1.radius: the radii "50 nm" and 1 leave the unit of length ambiguous
medium: {salt: 0.1 mM, temperature: 298 K, permittivity: 78.4}
stages:
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500, radius: 50 nm}
  - {type: lattice, structure: fcc, cells: 2, volume_fraction: 0.03, charge: 500, radius: 1}
