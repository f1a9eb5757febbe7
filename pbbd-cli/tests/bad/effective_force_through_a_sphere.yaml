# error: at the distance 11, spheres
medium: {bjerrum_length: 0.012, kappa: 1}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 300}
  - {type: effective-force, distances: [4, 11]}
