# error: medium.kappa
medium: {bjerrum_length: 0.012, kappa: 1e999}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
