# error: has no field to show
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: yukawa}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 300}
  - {type: field-plane}
