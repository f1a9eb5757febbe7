# error: `omega` is 2.5
medium: {bjerrum_length: 0.012, kappa: 1}
interaction: {type: overset, solver: {type: sor, omega: 2.5}}
stages:
  - {type: lattice, structure: fcc, cells: 1, volume_fraction: 0.03, charge: 300}
