# error: more than the limit
medium: {bjerrum_length: 0.012, kappa: 1.5}
interaction: {type: yukawa}
stages:
  - {type: lattice, cells: 100000, volume_fraction: 0.03, charge: 1}
  - {type: forces}
