seed: 3
medium: {bjerrum_length: 0.012, kappa: 1.4}
interaction: {type: yukawa}
stages:
  - type: lattice
    structure: bcc
    cells: 2
    volume_fraction: 0.05
    types: [large, small]
    species: [{name: large, charge: 300}, {name: small, radius: 0.6, charge: 140}]
  - type: brownian
    steps: 10
    dt: 0.01
    observe:
      - {type: intensity, every: 2, q_max: 3}
      - {type: pair-distribution, every: 2, bins: 10, species: small}
