seed: 5
medium: {bjerrum_length: 0.012, kappa: 0.9}
interaction: {type: fitted}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.04, charge: 700}
  - {type: brownian, steps: 40, dt: 0.004, observe: [{type: msd, every: 8}]}
