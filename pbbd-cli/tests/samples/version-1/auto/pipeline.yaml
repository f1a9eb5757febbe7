seed: 5
medium: {bjerrum_length: 0.012, kappa: 6}
interaction: {type: auto}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.2, charge: 1800}
  - {type: brownian, steps: 6, dt: 0.0005, observe: [{type: msd, every: 2}, {type: energy, every: 2}]}
