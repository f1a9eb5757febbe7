# error: more runs than the limit
medium: {bjerrum_length: 0.012, kappa: 1.5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
sweep:
  medium.kappa: {from: 1, to: 2, count: 100000}
  replicas: 100000
