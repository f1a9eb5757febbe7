# Fits the potential that flow_curve.py loads.
medium: {bjerrum_length: 0.012, kappa: 1.0}
interaction: {type: fitted}
stages:
  - {type: lattice, structure: fcc, cells: 3, volume_fraction: 0.03, charge: 250}
  - {type: brownian, steps: 10000, dt: 0.005}
