# error: `bjerrum_length` and `permittivity` cannot be combined
medium: {bjerrum_length: 0.012, kappa: 1, permittivity: 80}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
