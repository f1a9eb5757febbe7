# Fits the potential that crystal.py loads.
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: fitted}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 2000}
  - {type: brownian, steps: 20000, dt: 0.006}
