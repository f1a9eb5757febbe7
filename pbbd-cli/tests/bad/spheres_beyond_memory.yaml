# error: stages.1: even the coarsest grids need
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: lattice, structure: fcc, cells: 52, volume_fraction: 0.03, charge: 500}
  - {type: brownian, steps: 1}
