seed: 5
medium: {bjerrum_length: 0.012, kappa: 0.6}
interaction: {type: overset, grid_step: 0.6}
stages:
  - type: particles
    box: [5, 5, 7]
    positions: [[1, 2, 3]]
    surface: {type: charge-regulation, ph: 6, acid: {count: 300, pk: 6}}
    walls: [{charge_density: -2}, {surface: {type: constant-potential, potential: -1}}]
  - type: brownian
    steps: 2
    dt: 0.01
    observe: [{type: msd, every: 1, remove_drift: false}, {type: energy, every: 1}]
  - {type: forces}
