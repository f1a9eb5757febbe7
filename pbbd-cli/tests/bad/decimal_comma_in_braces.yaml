# error: is there a decimal comma before it?
medium: {bjerrum_length: 0.012, kappa: 1,5}
stages:
  - {type: cell-model, charge: 500, volume_fraction: 0.03}
